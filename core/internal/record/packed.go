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

func pack(body []byte, scales ...float64) ([]byte, error) {
	data, err := binary.Append(nil, binary.LittleEndian, scales)
	return base64.RawStdEncoding.AppendEncode(nil, append(data, body...)), err
}

var errShort = errors.New("a table is cut short")

func unpack(text []byte, scales []float64) (body []byte, err error) {
	data, err := base64.RawStdEncoding.AppendDecode(nil, text)
	if err != nil {
		return nil, err
	}
	used, err := binary.Decode(data, binary.LittleEndian, scales)
	return data[used:], err
}

// leastLog stands for a share of 0. Smaller shares than its exponential are lost.
const leastLog = -720

// packShares rounds the logarithm of each share to a multiple of 1/resolution, and
// writes the second differences of those as varints, which smooth tables keep short.
func packShares(shares []float64, resolution float64) (body []byte) {
	var level, slope int64
	for _, share := range shares {
		next := int64(math.Round(max(math.Log(share), leastLog) * resolution))
		body = binary.AppendVarint(body, next-level-slope)
		level, slope = next, next-level
	}
	return body
}

func unpackShares(body []byte, resolution float64) (shares []float64, err error) {
	if len(body) > maxPacked {
		return nil, errors.New("a table is too long")
	}
	var level, slope int64
	for len(body) > 0 {
		bend, used := binary.Varint(body)
		if used <= 0 {
			return nil, errShort
		}
		slope += bend
		level += slope
		var share float64
		if log := float64(level) / resolution; log > leastLog {
			share = math.Exp(log)
		}
		shares, body = append(shares, share), body[used:]
	}
	return shares, nil
}

// Rising is a table that never falls. It is stored as its first, middle and last
// entries, then each step as a share of the whole rise.
type Rising []float64

const stepResolution = 1 << 18

// MarshalText implements encoding.TextMarshaler.
func (r Rising) MarshalText() ([]byte, error) {
	low, high := r[0], r[len(r)-1]
	steps := make([]float64, len(r)-1)
	for i := range steps {
		if high > low {
			steps[i] = (r[i+1] - r[i]) / (high - low)
		}
	}
	return pack(packShares(steps, stepResolution), low, r[len(r)/2], high)
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Rising) UnmarshalText(text []byte) error {
	anchors := make([]float64, 3)
	body, err := unpack(text, anchors)
	if err != nil {
		return err
	}
	steps, err := unpackShares(body, stepResolution)
	if len(steps) < 2 {
		return errors.Join(err, errShort)
	}
	table, middle := make([]float64, len(steps)+1), (len(steps)+1)/2
	table[0], table[middle], table[len(steps)] = anchors[0], anchors[1], anchors[2]
	fillBetween(table[:middle+1], steps[:middle], anchors[2]-anchors[0])
	fillBetween(table[middle:], steps[middle:], anchors[2]-anchors[0])
	*r = table
	return nil
}

// fillBetween works inwards from the table's two ends, so that all rounding
// errors meet in the widest step, where they matter least.
func fillBetween(table, steps []float64, unit float64) {
	widest, high := max(slices.Index(steps, slices.Max(steps)), 0), table[len(steps)]
	for i := range widest {
		table[i+1] = min(table[i]+steps[i]*unit, high)
	}
	for i := len(steps) - 1; i > widest; i-- {
		table[i] = max(table[i+1]-steps[i]*unit, table[widest])
	}
}

// Positive is a table of positive numbers. It is stored as the largest, then each
// as a share of that.
type Positive []float64

const densityResolution = 1 << 10

// MarshalText implements encoding.TextMarshaler.
func (p Positive) MarshalText() ([]byte, error) {
	top, shares := slices.Max(p), make([]float64, len(p))
	for i, x := range p {
		shares[i] = max(x/top, 1e-300)
	}
	return pack(packShares(shares, densityResolution), top)
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Positive) UnmarshalText(text []byte) error {
	top := make([]float64, 1)
	body, err := unpack(text, top)
	if err == nil {
		*p, err = unpackShares(body, densityResolution)
	}
	for i, share := range *p {
		(*p)[i] = max(top[0]*share, math.SmallestNonzeroFloat64)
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
	var body []byte
	for _, x := range f {
		bits := uint32(0x7fc00000) // one spelling of NaN
		if finite(x) {
			bits = math.Float32bits(float32(x / scale))
		}
		body = binary.LittleEndian.AppendUint32(body, bits)
	}
	return pack(body, scale)
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *Floats) UnmarshalText(text []byte) error {
	scale := make([]float64, 1)
	body, err := unpack(text, scale)
	*f = make([]float64, len(body)/4)
	for i := range *f {
		(*f)[i] = scale[0] * float64(math.Float32frombits(binary.LittleEndian.Uint32(body[4*i:])))
	}
	return err
}
