package render

import (
	"fmt"
	"regexp"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"
)

// latexASCII spells the characters that are commands, or that the default font
// encoding prints as something else. Brackets and the star are braced because
// at the start of a row they would be read as arguments of the \\ before it.
var latexASCII = [128]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'"': `\texttt{\char34}`, '`': `\textasciigrave{}`, '[': `{[}`, ']': `{]}`, '*': `{*}`,
}

// latexSymbols spells what every LaTeX can print without a package.
var latexSymbols = sync.OnceValue(func() map[rune]string {
	symbols := map[rune]string{
		'…': `\ldots{}`, '–': `--{}`, '—': `---{}`, '‘': "`{}", '’': `'{}`, '“': "``{}", '”': `''{}`, '\u00a0': `~`,
		'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'ł': `\l{}`, 'Ł': `\L{}`,
		'ı': `\i{}`, '€': `\texteuro{}`, '£': `\pounds{}`, '¥': `\textyen{}`, '§': `\S{}`, '†': `\dag{}`, '\ufffd': `{?}`,
		'°': `$^\circ$`, '²': `$^2$`, '³': `$^3$`, '−': `$-$`, '⁻': `$^-$`, '¹': `$^1$`,
	}
	const math = "± pm ≥ geq ≤ leq × times · cdot ∞ infty ≈ approx ≠ neq → to ℓ ell µ mu α alpha β beta γ gamma " +
		"δ delta ε varepsilon ζ zeta η eta θ theta κ kappa λ lambda μ mu ν nu ξ xi π pi ρ rho σ sigma τ tau φ varphi " +
		"χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega"
	words := strings.Fields(math)
	for i := 0; i < len(words); i += 2 {
		symbols[[]rune(words[i])[0]] = `$\` + words[i+1] + `$`
	}
	return symbols
})

var latexAccents = map[rune]string{
	'\u0300': "`", '\u0301': `'`, '\u0302': `^`, '\u0303': `~`, '\u0304': `=`, '\u0306': `u`,
	'\u0307': `.`, '\u0308': `"`, '\u030a': `r`, '\u030b': `H`, '\u030c': `v`, '\u0327': `c`,
}

// escapeLaTeX spells clean text so that LaTeX prints it as it stands.
func escapeLaTeX(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r > '~' || latexASCII[r] != "" }) && !strings.Contains(s, "--") {
		return s
	}
	var b strings.Builder
	previous := rune(0)
	for _, r := range norm.NFC.String(s) {
		switch {
		case r > '~':
			b.WriteString(latexRune(r))
		case latexASCII[r] != "":
			b.WriteString(latexASCII[r])
		case r == '-' && previous == '-':
			b.WriteString("{}-") // no ligature in "--precision"
		default:
			b.WriteRune(r)
		}
		previous = r
	}
	return b.String()
}

func latexRune(r rune) string {
	if symbol, ok := latexSymbols()[r]; ok {
		return symbol
	}
	if parts := []rune(norm.NFD.String(string(r))); len(parts) == 2 && parts[0] >= 'A' && parts[0] <= 'z' {
		if accent, ok := latexAccents[parts[1]]; ok {
			return `{\` + accent + `{` + string(parts[0]) + `}}`
		}
	}
	return fmt.Sprintf(`\wearsimchar{%c}{%04X}`, r, r)
}

var latexExponent = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(\d)e(-?\d+)`) })

// latexNumber is escapeLaTeX with a true minus sign and powers of ten.
func latexNumber(s string) string {
	s = escapeLaTeX(s)
	if len(s) > 1 && s[0] == '-' && s[1] >= '0' && s[1] <= '9' {
		s = "$-$" + s[1:]
	}
	if strings.Contains(s, "e") && !strings.Contains(s, `\wearsimchar`) {
		s = latexExponent().ReplaceAllString(s, `$1$${}\times10^{$2}$$`)
	}
	return s
}
