// Command avo writes the kernels of package sha256x2. It is a module of its own,
// so that pcmtnet's users do not depend on the generator.
package main

import (
	"math/big"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	blockSize  = 64
	vectorSize = 16
	// A vector holds the words of four rounds, and a block has those of the first sixteen.
	vectorsPerBlock = blockSize / vectorSize
	quads           = 64 / 4
)

// Fifteen of the sixteen registers are in use, so they are assigned by hand. SHA256RNDS2 reads X0.
var (
	keyed, spare, byteSwap = reg.X0, reg.X13, reg.X14
	laneRegisters          = [2][6]reg.VecPhysical{
		{reg.X1, reg.X2, reg.X3, reg.X4, reg.X5, reg.X6},
		{reg.X7, reg.X8, reg.X9, reg.X10, reg.X11, reg.X12},
	}
)

// lane is one of the two hashes.
type lane struct {
	state      operand.Mem
	abef, cdgh reg.VecPhysical
	// words is a ring of the last sixteen of the message schedule.
	words []reg.VecPhysical
	// fetch loads one vector of the current block.
	fetch func(vector int, into reg.VecPhysical)
}

func main() {
	asm.ConstraintExpr("!purego")
	t := newTables()

	asm.TEXT("blocks", asm.NOSPLIT, "func(sa, sb *[8]uint32, a, b *byte, size int)")
	kernel(t, func(name string, at func(param string) operand.Mem) func(int, reg.VecPhysical) {
		message := at(name)
		return func(vector int, into reg.VecPhysical) { asm.VMOVDQU(message.Offset(vector*vectorSize), into) }
	})

	asm.TEXT("xorBlocks", asm.NOSPLIT, "func(sa, sb *[8]uint32, a, ax, ay, b, bx, by *byte, size int)")
	kernel(t, func(name string, at func(param string) operand.Mem) func(int, reg.VecPhysical) {
		to, x, y := at(name), at(name+"x"), at(name+"y")
		return func(vector int, into reg.VecPhysical) {
			asm.VMOVDQU(x.Offset(vector*vectorSize), into)
			asm.VPXOR(y.Offset(vector*vectorSize), into, into)
			asm.VMOVDQU(into, to.Offset(vector*vectorSize))
		}
	})
	asm.Generate()
}

// kernel compresses size bytes, at least one block, into both states.
func kernel(t tables, source func(lane string, at func(param string) operand.Mem) func(int, reg.VecPhysical)) {
	load := func(param string) reg.Register { return asm.Load(asm.Param(param), asm.GP64()) }
	done, constants := asm.GP64(), operand.Mem{Base: asm.GP64()}
	asm.XORQ(done, done)
	asm.LEAQ(t.roundConstants, constants.Base)
	asm.VMOVDQU(t.byteSwap, byteSwap)
	var lanes []lane
	for i, name := range []string{"a", "b"} {
		r := laneRegisters[i]
		l := lane{state: operand.Mem{Base: load("s" + name)}, abef: r[0], cdgh: r[1], words: r[2:]}
		l.fetch = source(name, func(param string) operand.Mem { return operand.Mem{Base: load(param), Index: done, Scale: 1} })
		asm.VMOVDQU(l.state, l.abef)
		asm.VMOVDQU(l.state.Offset(vectorSize), l.cdgh)
		lanes = append(lanes, l)
	}
	size := load("size")

	asm.Label("block")
	for _, l := range lanes {
		for vector, words := range l.words {
			l.fetch(vector, words)
			asm.VPSHUFB(byteSwap, words, words)
		}
	}
	for quad := range quads {
		asm.Commentf("Rounds %d to %d", 4*quad, 4*quad+3)
		for _, l := range lanes {
			l.fourRounds(quad, constants.Offset(quad*vectorSize))
		}
	}
	for _, l := range lanes {
		for i, half := range []reg.VecPhysical{l.abef, l.cdgh} {
			asm.VPADDD(l.state.Offset(i*vectorSize), half, half)
			asm.VMOVDQU(half, l.state.Offset(i*vectorSize))
		}
	}
	asm.ADDQ(operand.Imm(blockSize), done)
	asm.CMPQ(done, size)
	asm.JB(operand.LabelRef("block"))
	asm.RET()
}

// fourRounds uses the oldest vector of the schedule, and replaces it with the one due sixteen rounds later.
func (l lane) fourRounds(quad int, constants operand.Mem) {
	w := func(later int) reg.VecPhysical { return l.words[(quad+later)%vectorsPerBlock] }
	asm.VPADDD(constants, w(0), keyed)
	asm.SHA256RNDS2(keyed, l.abef, l.cdgh)
	asm.VPUNPCKHQDQ(keyed, keyed, keyed)
	// Here, between the rounds, the schedule makes the kernel a fifth faster on Zen 5 than after them.
	if quad < quads-vectorsPerBlock {
		asm.SHA256MSG1(w(1), w(0))
		asm.VPALIGNR(operand.Imm(4), w(2), w(3), spare)
		asm.VPADDD(spare, w(0), w(0))
		asm.SHA256MSG2(w(3), w(0))
	}
	asm.SHA256RNDS2(keyed, l.cdgh, l.abef)
}

type tables struct{ roundConstants, byteSwap operand.Mem }

func newTables() (t tables) {
	// FIPS 180-4, 4.2.2: the first 32 bits of the fractions of the first primes' cube roots.
	t.roundConstants = asm.GLOBL("roundConstants", asm.RODATA|asm.NOPTR)
	for round, n := 0, int64(2); round < 4*quads; n++ {
		if big.NewInt(n).ProbablyPrime(0) {
			asm.DATA(4*round, operand.U32(cubeRootFraction(n)))
			round++
		}
	}
	t.byteSwap = asm.GLOBL("byteSwap", asm.RODATA|asm.NOPTR)
	for word := range 4 {
		asm.DATA(4*word, operand.U32(0x00010203+0x04040404*word))
	}
	return t
}

func cubeRootFraction(n int64) uint32 {
	scaled, root := new(big.Int).Lsh(big.NewInt(n), 3*32), int64(0)
	for bit := int64(1) << 40; bit > 0; bit >>= 1 {
		if new(big.Int).Exp(big.NewInt(root|bit), big.NewInt(3), nil).Cmp(scaled) <= 0 {
			root |= bit
		}
	}
	return uint32(root)
}
