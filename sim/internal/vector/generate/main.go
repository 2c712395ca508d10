// Command generate writes the AVX2 kernels of package vector. Each follows its
// plain Go twin operation by operation. Run "go generate" in the folder above.
package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const rounder = 0x1.8p52

func main() {
	ConstraintExpr("!purego")

	kernel("decayAVX2", []string{"xs", "gone"}, func(at []Mem) {
		x := load(at[0])
		rounded := add(mul(x, number(math.Log2E)), number(rounder))
		k := sub(rounded, number(rounder))
		const high = 0x1.62e42fefp-1
		r := add(sub(mul(k, number(high)), x), mul(k, number(math.Ln2-high)))
		scale := op(VPSUBQ, load(number(1)), op(VPSLLQ, rounded, U8(52)))
		rest := mul(scale, mul(r, polynomial(r, "expSeries", 12)))
		nothing := compare(x, greater, number(700))
		VMOVUPD(op(VANDNPD, nothing, add(scale, rest)), at[0])
		VMOVUPD(choose(nothing, number(1), sub(sub(load(number(1)), scale), rest)), at[1])
	})

	kernel("logAVX2", []string{"xs"}, func(at []Mem) { VMOVUPD(logarithm(load(at[0])), at[0]) })

	kernel("exponentialAVX2", []string{"ps"}, func(at []Mem) {
		one := load(number(1))
		p := op(VMINPD, load(at[0]), number(1-0x1p-53))
		x := sub(one, p)
		VMOVUPD(sub(mul(sub(p, sub(one, x)), add(one, p)), logarithm(x)), at[0])
	})

	kernel("normalAVX2", []string{"ps"}, func(at []Mem) {
		p := load(at[0])
		q := sub(p, number(0.5))
		r := sub(load(number(0.425*0.425)), mul(q, q))
		above, below := mul(q, polynomial(r, "centreAbove", 8)), polynomial(r, "centreBelow", 8)

		sign := load(bits(1 << 63))
		r = sub(load(number(0)), logarithm(op(VMINPD, p, sub(load(number(1)), p))))
		VSQRTPD(r, r)
		r = sub(r, number(1.6))
		tail := compare(op(VANDNPD, sign, q), greater, number(0.425))
		above = choose(tail, op(VORPD, op(VANDNPD, sign, polynomial(r, "tailAbove", 8)), op(VANDPD, sign, q)), above)
		below = choose(tail, polynomial(r, "tailBelow", 8), below)
		VMOVUPD(op(VDIVPD, above, below), at[0])
	})

	Generate()
}

func logarithm(x VecVirtual) VecVirtual {
	root := math.Float64bits(math.Sqrt2 / 2)
	shifted := op(VPADDQ, x, bits(math.Float64bits(1)-root))
	k := sub(op(VPADDQ, op(VPSRLQ, shifted, U8(52)), number(rounder)), number(rounder+1023))
	f := op(VPADDQ, op(VPAND, shifted, bits(1<<52-1)), bits(root))
	s := op(VDIVPD, sub(f, number(1)), add(f, number(1)))
	return add(mul(k, number(math.Ln2)), mul(s, polynomial(mul(s, s), "logSeries", 8)))
}

// polynomial reads its coefficients from the Go array with the given name.
func polynomial(x VecVirtual, name string, terms int) VecVirtual {
	c := func(k int) VecVirtual {
		y := YMM()
		VBROADCASTSD(NewDataAddr(Symbol{Name: "·" + name}, 8*k), y)
		return y
	}
	square, even, odd := mul(x, x), c(terms-2), c(terms-1)
	for k := terms - 4; k >= 0; k -= 2 {
		even, odd = add(mul(even, square), c(k)), add(mul(odd, square), c(k+1))
	}
	return add(even, mul(odd, x))
}

// kernel writes a function that runs body on each four numbers of its slices.
// The first slice gives the length, which is a multiple of four above 0.
func kernel(name string, slices []string, body func(at []Mem)) {
	signature := slices[0]
	for _, slice := range slices[1:] {
		signature += ", " + slice
	}
	TEXT(name, NOSPLIT, "func("+signature+" []float64)")
	Pragma("noescape")
	length, index := Load(Param(slices[0]).Len(), GP64()), GP64()
	var at []Mem
	for _, slice := range slices {
		at = append(at, Mem{Base: Load(Param(slice).Base(), GP64()), Index: index, Scale: 8})
	}
	XORQ(index, index)
	Label("next")
	body(at)
	ADDQ(U8(4), index)
	CMPQ(index, length)
	JB(LabelRef("next"))
	VZEROUPPER()
	RET()
}

var constants = map[uint64]Mem{}

// bits returns the address of four copies of a word.
func bits(word uint64) Mem {
	if _, ok := constants[word]; !ok {
		constants[word] = GLOBL(fmt.Sprintf("x%016x", word), RODATA|NOPTR)
		for k := range 4 {
			DATA(8*k, U64(word))
		}
	}
	return constants[word]
}

func number(x float64) Mem { return bits(math.Float64bits(x)) }

func load(from Mem) VecVirtual {
	y := YMM()
	VMOVUPD(from, y)
	return y
}

// op returns a ∘ b in a new register. avo declares some instructions with three
// operands, and those that AVX-512 extends with any number.
func op[F func(Op, Op, Op) | func(...Op)](instruction F, a VecVirtual, b Op) VecVirtual {
	y := YMM()
	switch f := any(instruction).(type) {
	case func(Op, Op, Op):
		f(b, a, y)
	case func(...Op):
		f(b, a, y)
	}
	return y
}

func add(a VecVirtual, b Op) VecVirtual { return op(VADDPD, a, b) }
func sub(a VecVirtual, b Op) VecVirtual { return op(VSUBPD, a, b) }
func mul(a VecVirtual, b Op) VecVirtual { return op(VMULPD, a, b) }

// greater is the predicate GT_OQ of VCMPPD.
const greater = 0x1e

func compare(a VecVirtual, predicate uint8, b Op) VecVirtual {
	y := YMM()
	VCMPPD(U8(predicate), b, a, y)
	return y
}

// choose returns yes in the lanes that the mask marks, and no in the others.
func choose(mask VecVirtual, yes Op, no VecVirtual) VecVirtual {
	y := YMM()
	VBLENDVPD(mask, yes, no, y)
	return y
}
