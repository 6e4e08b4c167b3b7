"""From a maintenance log to a model, a policy, and how sure they are. Data flows down this list.

records      files, frames and rows, with the words that people use
history      the gaps between events
families     the five lifetimes
likelihood   the sum over every pattern of renewals
search       its peaks
profile      the intervals, which `estimate` gathers and `cautions` puts into words
result       `Fit`, which `fit` makes
posterior    draws of the parameters, which `decision` turns into a policy's intervals and regret
register     the fitted model beside a list of assets
"""
