/* The calculator page: read the form, call solver.js, and show the answer. */
document.addEventListener("DOMContentLoaded", () => {
  "use strict";
  const form = document.getElementById("calc-form");
  const part = (name) => document.getElementById(`calc-${name}`);

  const positive = [(x) => x > 0 && x < Infinity, "positive"];
  const cost = [(x) => x >= 0 && x < Infinity, "0 or more"];
  const chance = [(x) => x >= 0 && x <= 1, "between 0 and 1, such as 0.25 or 25%"];
  const RULES = { shape: positive, scale: positive, c1: cost, p1: chance, c2: cost, p2: chance, cp: positive };

  function parse(text) {
    const ratio = /^([+-]?\d{1,30})\/(\d{1,30})$/.exec(text);
    if (ratio) return ratio[2] > 0 ? ratio[1] / ratio[2] : NaN;
    const plain = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d+))?(%?)$/i.exec(text);
    return plain ? Number(`${plain[1]}e${(plain[2] ?? 0) - 2 * plain[3].length}`) : NaN;
  }

  /** The fields as typed and as numbers, and a message for each that is wrong. */
  function read() {
    const [texts, values, faults] = [{}, {}, {}];
    for (const [name, [holds, demand]] of Object.entries(RULES)) {
      const text = (texts[name] = part(name).value.normalize("NFC").trim().replace(/\s*([/%])\s*/g, "$1"));
      const label = part(name).labels[0].textContent;
      values[name] = parse(text);
      if (name === "cp" && !text) values.cp = Infinity;
      else if (!text) faults[name] = `${label} is empty. Type a number.`;
      else if (Number.isNaN(values[name])) {
        faults[name] = `${label} is “${text}”, but it must be a number, such as 1500, 0.25, 1/4 or 25%.`;
      } else if (!holds(values[name])) faults[name] = `${label} is ${text}, but it must be ${demand}.`;
    }
    if (!faults.p1 && !faults.p2 && values.p2 < values.p1) {
      faults.p2 = "Repair 2 renews less often than repair 1, but they must be listed by rising p. Swap them.";
    }
    return { texts, values, faults };
  }

  function show(x, digits = 6) {
    if (x === Infinity) return "never";
    const rounded = Number(x.toPrecision(digits));
    if (x >= 1e15 || (x > 0 && x < 1e-4)) return rounded.toExponential();
    return rounded.toLocaleString("en", { maximumSignificantDigits: digits });
  }

  function advice({ t, T, g }) {
    const repairs =
      t === T ? "Use repair 1 at every failure. Never use repair 2."
      : t === 0 ? "Use repair 2 at every failure. Never use repair 1."
      : `Use repair 1 for failures up to age ${show(t)}. Use repair 2 for failures after age ${show(t)}.`;
    const replacement =
      T === Infinity ? "Never replace the unit preventively." : `Replace the unit when it reaches age ${show(T)}.`;
    const unbounded = " Nothing ever renews the unit, so its cost per unit of age grows without limit.";
    return `${repairs} ${replacement}${g === Infinity ? unbounded : ""}`;
  }

  /** The policy as a band, and under it the extra cost of moving each age. */
  function drawing(model, best) {
    const [left, right, top, bottom, most] = [44, 346, 62, 196, 6];
    const largest = Math.max(1, ...[best.t, best.T].map((x) => x / model.scale).filter((x) => x < 1e100));
    const span = Math.max(1.15 * largest, best.T / model.scale > largest * 1.01 ? 2 : 0);
    const logarithmic = span > 30;
    const ageAt = (share) => model.scale * (logarithmic ? 0.1 * (10 * span) ** share : share * span);
    const x = (age) => {
      const ratio = age / model.scale;
      const share = logarithmic ? Math.log(10 * ratio) / Math.log(10 * span) : ratio / span;
      return left + (right - left) * Math.min(1, Math.max(0, share));
    };
    const y = (percent) => bottom - ((bottom - top) * Math.min(percent, 100)) / most;
    const text = (px, py, words, anchor = "middle") => `<text x="${px}" y="${py}" text-anchor="${anchor}">${words}</text>`;
    const band = (from, to, number) =>
      `<rect class="repair-${number}" x="${x(from)}" y="22" width="${x(to) - x(from)}" height="26"/>` +
      (x(to) - x(from) > 52 ? text((x(from) + x(to)) / 2, 39, `repair ${number}`) : "");
    const curve = (name, price, limit) => {
      const ages = Array.from({ length: 200 }, (_, i) => ageAt((i + 1) / 200)).filter((age) => age <= limit);
      const points = ages.map((age) => [x(age), y(100 * (price(age) / best.g - 1))]);
      const sound = points.filter((point) => point.every(Number.isFinite));
      return `<polyline class="moving-${name}" clip-path="url(#calc-clip)" points="${sound.join(" ")}"/>`;
    };

    const step = Number(ageAt(0.25).toPrecision(1));
    const decades = [0.05, 0.35, 0.65, 0.95].map((share) => 10 ** Math.round(Math.log10(ageAt(share))));
    const steps = show(step).length > 7 ? [0, 2] : [0, 1, 2, 3, 4, 5]; // long labels need room
    const ticks = (logarithmic ? decades : steps.map((k) => k * step)).filter(
      (age) => age >= ageAt(0) && x(age) + 4 * show(age, 2).length <= right + 14,
    );

    const parts = [
      `<clipPath id="calc-clip"><rect x="${left}" y="${top}" width="${right - left}" height="${bottom - top + 2}"/></clipPath>`,
      band(0, best.t, 1),
      band(best.t, best.T, 2),
      `<path d="M${left} ${top}V${bottom}H${right}"/>`,
      ...[0, 2, 4, 6].map((percent) => text(left - 6, y(percent) + 4, percent, "end")),
      ...ticks.map((age) => `<path d="M${x(age)} ${bottom}v4"/>${text(x(age), bottom + 17, show(age, 2))}`),
      text((left + right) / 2, bottom + 34, logarithmic ? "age (logarithmic)" : "age"),
      `<g transform="translate(13 ${(top + bottom) / 2}) rotate(-90)">${text(0, 0, "extra cost (%)")}</g>`,
    ];
    if (best.t > 0 && best.t < best.T && x(best.t) < right) parts.push(text(x(best.t) - 2, 16, "t", "end"));
    if (x(best.T) < right) parts.push(`<path class="replace" d="M${x(best.T)} 20v30"/>`, text(x(best.T) + 2, 16, "T", "start"));
    if (model.shape >= 1 && best.g > 0 && best.g < Infinity) {
      parts.push(curve("switch", (age) => ttpolicy.costRate(model, age, best.T), best.T));
      if (model.cp < Infinity) {
        parts.push(curve("end", (age) => ttpolicy.costRate(model, Math.min(best.t, age), age), Infinity));
      }
    }
    return parts.join("");
  }

  function update() {
    const { texts, values, faults } = read();
    const { shape, scale, c1, p1, c2, p2, cp } = values;
    const model = { shape, scale, repairs: [{ cost: c1, p: p1 }, { cost: c2, p: p2 }], cp };
    let best;
    try {
      if (!Object.keys(faults).length) best = ttpolicy.solve(model);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      faults.shape = error.message;
    }
    for (const name of Object.keys(RULES)) part(name).setAttribute("aria-invalid", name in faults);
    part("error").textContent = Object.values(faults).join(" ");
    part("result").hidden = !best;
    if (!best) return;

    for (const [name, id] of [["t", "switch"], ["T", "end"], ["g", "rate"]]) {
      part(id).textContent = name === "g" && best.g === Infinity ? "unbounded" : show(best[name]);
      part(id).dataset.value = best[name];
    }
    part("advice").textContent = advice(best);
    part("plot").innerHTML = drawing(model, best);
    part("command").textContent =
      `ttpolicy solve --shape ${texts.shape} --scale ${texts.scale} ` +
      `--repair ${texts.c1}:${texts.p1} --repair ${texts.c2}:${texts.p2}` +
      (texts.cp && ` --replacement-cost ${texts.cp}`);
  }

  form.addEventListener("input", update);
  form.addEventListener("submit", (event) => event.preventDefault());
  update();
});
