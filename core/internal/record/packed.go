package record

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
	"slices"
)

// SQLite copies a model for every row that reads it from a subquery or a join,
// so tables are packed: little-endian, in base64. Each is relative to a float64
// scale, so that its rounding does not depend on the unit of money.

// Number is a float64 that is null in JSON unless it is finite.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !finite(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = Number(math.NaN())
	return json.Unmarshal(text, (*float64)(n))
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func pack[T float32 | uint16](scales []float64, entries []T) ([]byte, error) {
	data, err := binary.Append(nil, binary.LittleEndian, scales)
	if err == nil {
		data, err = binary.Append(data, binary.LittleEndian, entries)
	}
	return base64.RawStdEncoding.AppendEncode(nil, data), err
}

func unpack[T float32 | uint16](text []byte, scales []float64) ([]T, error) {
	data, err := base64.RawStdEncoding.AppendDecode(nil, text)
	head, width := 8*len(scales), binary.Size(T(0))
	if err != nil || len(data) < head || (len(data)-head)%width != 0 {
		return nil, errors.New("a table is cut short")
	}
	entries := make([]T, (len(data)-head)/width)
	if _, err = binary.Decode(data, binary.LittleEndian, scales); err == nil {
		_, err = binary.Decode(data[head:], binary.LittleEndian, entries)
	}
	return entries, err
}

// Rising is a table that never falls. It is stored as its two ends, then each
// step as a float32 share of their distance.
type Rising []float64

// MarshalText implements encoding.TextMarshaler.
func (r Rising) MarshalText() ([]byte, error) {
	low, high := r[0], r[len(r)-1]
	steps := make([]float32, len(r)-1)
	for i := range steps {
		if high > low {
			steps[i] = float32((r[i+1] - r[i]) / (high - low))
		}
	}
	return pack([]float64{low, high}, steps)
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Rising) UnmarshalText(text []byte) error {
	ends := make([]float64, 2)
	steps, err := unpack[float32](text, ends)
	if err != nil {
		return err
	}
	// Rounding errors are sent to the widest step, where they matter least.
	table := make([]float64, len(steps)+1)
	table[0], table[len(steps)] = ends[0], ends[1]
	if len(steps) > 0 {
		widest := max(slices.Index(steps, slices.Max(steps)), 0)
		for i := range widest {
			table[i+1] = min(table[i]+float64(steps[i])*(ends[1]-ends[0]), ends[1])
		}
		for i := len(steps) - 1; i > widest; i-- {
			table[i] = max(table[i+1]-float64(steps[i])*(ends[1]-ends[0]), table[widest])
		}
	}
	*r = table
	return nil
}

// Positive is a table of positive numbers. It is stored as the largest, then
// each one's logarithmic distance from that in uint16 steps of 1/1024.
type Positive []float64

const logSteps = 1024

// MarshalText implements encoding.TextMarshaler.
func (p Positive) MarshalText() ([]byte, error) {
	top := slices.Max(p)
	distances := make([]uint16, len(p))
	for i, x := range p {
		distances[i] = uint16(min(math.Round(math.Log(top/x)*logSteps), math.MaxUint16))
	}
	return pack([]float64{top}, distances)
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Positive) UnmarshalText(text []byte) error {
	top := make([]float64, 1)
	distances, err := unpack[uint16](text, top)
	*p = make([]float64, len(distances))
	for i, distance := range distances {
		(*p)[i] = top[0] * math.Exp(-float64(distance)/logSteps)
	}
	return err
}

// Floats is any table, and may hold NaN. It is stored as the largest size, then
// each entry as a float32 share of that.
type Floats []float64

// MarshalText implements encoding.TextMarshaler.
func (f Floats) MarshalText() ([]byte, error) {
	scale := math.SmallestNonzeroFloat64
	for _, x := range f {
		if finite(x) {
			scale = max(scale, math.Abs(x))
		}
	}
	shares := make([]float32, len(f))
	for i, x := range f {
		shares[i] = math.Float32frombits(0x7fc00000) // one spelling of NaN
		if finite(x) {
			shares[i] = float32(x / scale)
		}
	}
	return pack([]float64{scale}, shares)
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *Floats) UnmarshalText(text []byte) error {
	scale := make([]float64, 1)
	shares, err := unpack[float32](text, scale)
	*f = make([]float64, len(shares))
	for i, share := range shares {
		(*f)[i] = scale[0] * float64(share)
	}
	return err
}
