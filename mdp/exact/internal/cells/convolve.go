package cells

import (
	"math/bits"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// kernel convolves a matrix sequence with a vector sequence that is known only up
// to the term before the one in hand. Terms come in blocks. Those of the same block
// are summed directly, and those of earlier blocks by Fourier transforms, which is
// uniformly partitioned convolution.
type kernel struct {
	n, width int
	// block is 0 if the kernel is so short that all terms are summed directly.
	block int
	// near holds, for each row, the entries of the first lags, the longest first.
	near [][]float64
	// far holds, for each frequency and row, the conjugate transforms of the
	// entries of each two neighbouring blocks of lags, the longest first.
	far   []complex128
	parts int
}

// blockFor returns the length of block that balances the two sums for the longest kernel.
func blockFor(width int) int {
	if width <= 96 {
		return 0
	}
	return 1 << ((bits.Len(uint(width)) + 2) / 2)
}

// newKernel takes the first n columns of a projected law.
func newKernel(projected []float64, n, columns, block int, fft *fourier.FFT) *kernel {
	size := n * columns
	k := &kernel{n: n, width: len(projected) / size, block: block}
	lags := k.width
	if k.width <= max(96, block/2) {
		k.block = 0
	} else {
		lags = min(lags, block)
	}
	for i := range n {
		row := make([]float64, 0, lags*n)
		for lag := lags - 1; lag >= 0; lag-- {
			row = append(row, projected[lag*size+i*columns:][:n]...)
		}
		k.near = append(k.near, row)
	}
	if k.block == 0 {
		return k
	}

	k.parts = (k.width + block - 2) / block
	k.far = make([]complex128, (block+1)*n*k.parts*n)
	window, spectrum := make([]float64, 2*block), make([]complex128, block+1)
	for part := range k.parts {
		for e := range n * n {
			i, j := e/n, e%n
			clear(window)
			for t := range min(2*block, k.width-part*block) {
				window[t] = projected[(part*block+t)*size+i*columns+j] / float64(2*block)
			}
			for f, z := range fft.Coefficients(spectrum, window) {
				k.far[((f*n+i)*k.parts+k.parts-1-part)*n+j] = complex(real(z), -imag(z))
			}
		}
	}
	return k
}

// own returns row i of the matrix at lag 0.
func (k *kernel) own(i int) []float64 { return k.near[i][len(k.near[i])-k.n:] }

// history is the vector sequence, with the transforms of its finished blocks.
type history struct {
	n, block int
	terms    []float64
	// spectra holds, for each frequency, the blocks' transforms in order.
	spectra  [][]complex128
	fft      *fourier.FFT
	window   []float64
	spectrum []complex128
}

func newHistory(n, length, block int) *history {
	h := &history{n: n, block: block, terms: make([]float64, length*n)}
	if block > 0 {
		h.fft, h.window, h.spectrum = fourier.NewFFT(2*block), make([]float64, 2*block), make([]complex128, block+1)
		for range block + 1 {
			h.spectra = append(h.spectra, make([]complex128, length/block*n))
		}
	}
	return h
}

func (h *history) term(d int) []float64 { return h.terms[d*h.n:][:h.n] }

// reach is called when all terms before d are known.
func (h *history) reach(d int) {
	if h.block == 0 || d == 0 || d%h.block != 0 {
		return
	}
	clear(h.window)
	for j := range h.n {
		for t := range h.block {
			h.window[t] = h.terms[(d-h.block+t)*h.n+j]
		}
		for f, z := range h.fft.Coefficients(h.spectrum, h.window) {
			h.spectra[f][(d/h.block-1)*h.n+j] = z
		}
	}
}

// addEarlier adds to term d of sums what the terms of the history before d give.
// It must be called for each d in turn, and also adds to later terms.
func (k *kernel) addEarlier(sums []float64, h *history, d int) {
	n, lags := k.n, min(d, k.width-1)
	if k.block > 0 {
		if lags = min(lags, d%k.block); d > 0 && d%k.block == 0 {
			k.addBlocks(sums[d*n:], h, d/k.block)
		}
	}
	recent := h.terms[(d-lags)*n : d*n]
	for i, row := range k.near {
		sums[d*n+i] += floats.Dot(row[len(row)-n-len(recent):len(row)-n], recent)
	}
}

func (k *kernel) addBlocks(sums []float64, h *history, finished int) {
	n := k.n
	used := min(finished, k.parts) * n
	for i := range n {
		for f, spectra := range h.spectra {
			end := (f*n + i + 1) * k.parts * n
			h.spectrum[f] = cmplxs.Dot(k.far[end-used:end], spectra[finished*n-used:finished*n])
		}
		h.fft.Sequence(h.window, h.spectrum)
		for t, x := range h.window[k.block:][:min(k.block, len(sums)/n)] {
			sums[t*n+i] += x
		}
	}
}
