#!/bin/sh
# Say what `make pdf` lacks before it spends a minute running the chapters.
missing=""
for program in xelatex latexmk; do
  command -v $program >/dev/null 2>&1 || missing="$missing $program"
done
for file in xeCJK.sty fncychap.sty tabulary.sty FreeSerif.otf; do
  kpsewhich $file >/dev/null 2>&1 || missing="$missing $file"
done
if command -v fc-list >/dev/null 2>&1 && ! fc-list | grep -q "Noto Serif CJK JP"; then
  missing="$missing Noto-Serif-CJK-JP"
fi
[ -z "$missing" ] && exit 0
cat >&2 <<END
The PDF needs XeLaTeX and fonts for Japanese. Missing:$missing
On Debian or Ubuntu:
  sudo apt-get install texlive-xetex texlive-latex-extra texlive-fonts-recommended \\
    texlive-lang-chinese fonts-freefont-otf fonts-noto-cjk tex-gyre latexmk
Elsewhere, install TeX Live or MacTeX, and the font Noto Serif CJK JP.
END
exit 1
