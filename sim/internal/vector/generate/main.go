// Command generate writes the AVX2 kernels of package vector. Each follows its
// plain Go twin operation by operation. Run "go generate" in the folder above.
package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const rounder = 0x1.8p52

func main() {
	ConstraintExpr("!purego")

	kernel("decayAVX2", []string{"xs", "gone"}, func(at []Mem) {
		kept, gone := decay(load(at[0]))
		VMOVUPD(kept, at[0])
		VMOVUPD(gone, at[1])
	})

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
		r = sub(sqrt(sub(load(number(0)), logarithm(op(VMINPD, p, sub(load(number(1)), p))))), number(1.6))
		tail := compare(op(VANDNPD, sign, q), greater, number(0.425))
		above = choose(tail, op(VORPD, op(VANDNPD, sign, polynomial(r, "tailAbove", 8)), op(VANDPD, sign, q)), above)
		below = choose(tail, polynomial(r, "tailBelow", 8), below)
		VMOVUPD(op(VDIVPD, above, below), at[0])
	})

	kernel("boostAVX2", []string{"boosts", "shapes"}, func(at []Mem) {
		shape := load(at[1])
		boost, _ := decay(op(VDIVPD, sub(load(number(0)), logarithm(load(at[0]))), shape))
		VMOVUPD(choose(compare(load(number(1)), greater, shape), boost, load(number(1))), at[0])
	})

	kernel("cubeAVX2", []string{"xs", "chances", "weights", "shapes"}, func(at []Mem) {
		z, shape, one := load(at[0]), load(at[3]), load(number(1))
		d := add(sub(shape, number(1.0/3)), op(VANDPD, compare(one, greater, shape), one))
		root := op(VMAXPD, add(one, op(VDIVPD, z, sqrt(mul(d, number(9))))), number(1e-90))
		cube := mul(mul(root, root), root)
		VMOVUPD(mul(mul(d, cube), at[1]), at[0])
		chance, _ := decay(op(VMAXPD, sub(mul(d, sub(sub(cube, one), logarithm(cube))), mul(mul(z, z), number(0.5))), number(0)))
		VMOVUPD(chance, at[1])
		VMOVUPD(mul(chance, polynomial(op(VDIVPD, one, add(d, number(0.5))), "triesSeries", 12)), at[2])
	})

	kernel("tailAVX2", []string{"tails", "shapes", "xs"}, func(at []Mem) {
		shape := load(at[1])
		x := op(VMAXPD, shape, at[2])
		exponent := sub(sub(x, shape), mul(shape, logarithm(op(VDIVPD, x, shape))))
		bound, _ := decay(op(VMINPD, op(VMAXPD, exponent, number(0)), number(470)))
		below := mul(sqrt(add(mul(shape, number(6)), number(1))), add(sub(x, shape), op(VMINPD, x, number(1))))
		VMOVUPD(op(VDIVPD, mul(bound, shape), below), at[0])
	})

	TEXT("foldedAVX2", NOSPLIT, "func(points []float64, shift, stride float64)")
	shift, stride, k := broadcast(Param("shift")), broadcast(Param("stride")), load(counting())
	loop([]string{"points"}, func(at []Mem) {
		x := add(shift, mul(k, stride))
		distance := op(VANDPD, sub(x, sub(add(x, number(rounder)), number(rounder))), bits(1<<63-1))
		VMOVUPD(op(VMINPD, op(VMAXPD, add(distance, distance), number(0x1p-53)), number(1-0x1p-53)), at[0])
		VADDPD(number(4), k, k)
	})

	Generate()
}

func decay(x VecVirtual) (kept, gone VecVirtual) {
	nothing := compare(x, greater, number(700))
	x = op(VMINPD, x, number(700)) // a number below the normal ones would be slow
	rounded := add(mul(x, number(math.Log2E)), number(rounder))
	k := sub(rounded, number(rounder))
	const high = 0x1.62e42fefp-1
	r := add(sub(mul(k, number(high)), x), mul(k, number(math.Ln2-high)))
	scale := op(VPSUBQ, load(number(1)), op(VPSLLQ, rounded, U8(52)))
	rest := mul(scale, mul(r, polynomial(r, "expSeries", 12)))
	return op(VANDNPD, nothing, add(scale, rest)), choose(nothing, number(1), sub(sub(load(number(1)), scale), rest))
}

func sqrt(x VecVirtual) VecVirtual {
	y := YMM()
	VSQRTPD(x, y)
	return y
}

func broadcast(number gotypes.Component) VecVirtual {
	y := YMM()
	at, err := number.Resolve()
	if err != nil {
		panic(err)
	}
	VBROADCASTSD(at.Addr, y)
	return y
}

// counting returns the address of the numbers from 0 to 3.
func counting() Mem {
	at := GLOBL("counting", RODATA|NOPTR)
	for k := range 4 {
		DATA(8*k, U64(math.Float64bits(float64(k))))
	}
	return at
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
		VFMADD213PD(c(k), square, even)
		VFMADD213PD(c(k+1), square, odd)
	}
	VFMADD213PD(even, x, odd)
	return odd
}

// kernel writes a function that runs body on each four numbers of its slices.
// The first slice gives the length, which is a multiple of four above 0.
func kernel(name string, slices []string, body func(at []Mem)) {
	signature := slices[0]
	for _, slice := range slices[1:] {
		signature += ", " + slice
	}
	TEXT(name, NOSPLIT, "func("+signature+" []float64)")
	loop(slices, body)
}

func loop(slices []string, body func(at []Mem)) {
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
