package record

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc64"
)

// format is the newest model format that this release reads, and the one that
// it writes.
const format = 1

type envelope struct {
	Format   int             `json:"format"`
	Kind     string          `json:"kind"`
	Status   string          `json:"status"`
	Message  string          `json:"message"`
	Warnings []string        `json:"warnings"`
	Fit      json.RawMessage `json:"fit"`
	Checksum string          `json:"checksum"`
}

var checksumTable = crc64.MakeTable(crc64.ECMA)

func checksum(fit []byte) string { return fmt.Sprintf("%016x", crc64.Checksum(fit, checksumTable)) }

// canonical sorts keys and respells numbers and strings, so that the checksum
// survives a trip through another JSON library.
func canonical(text []byte) ([]byte, error) {
	var tree any
	if err := json.Unmarshal(text, &tree); err != nil {
		return nil, err
	}
	return json.Marshal(tree)
}

// Encode returns the model's JSON.
func (r *Record) Encode() (string, error) {
	fit, err := json.Marshal(r.Fit)
	if err == nil {
		fit, err = canonical(fit)
	}
	if err != nil {
		return "", err
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	warnings := append([]string{}, r.Warnings...)
	if err := encoder.Encode(envelope{format, r.Kind, r.Status, r.Message, warnings, fit, checksum(fit)}); err != nil {
		return "", err
	}
	return string(bytes.TrimSpace(text.Bytes())), nil
}

// Decode reads and checks a model's JSON.
func Decode(text string) (*Record, error) {
	if err := checkSize(text); err != nil {
		return nil, err
	}
	var e envelope
	err := json.Unmarshal([]byte(text), &e)
	switch {
	case e.Format > format:
		return nil, fmt.Errorf("this model has format %d, and this release reads up to %d; upgrade auctiondb", e.Format, format)
	case err != nil || e.Format < 1 || e.Kind == "" || e.Fit == nil:
		return nil, fmt.Errorf("%.40q is not a model; pass the whole result of a function such as gpv_fit", text)
	}
	r := &Record{Kind: e.Kind, Status: e.Status, Message: e.Message, Warnings: e.Warnings}
	if err := r.decodeFit(e); err != nil {
		return nil, fmt.Errorf("this model was edited or damaged (%w); fit it again", err)
	}
	return r, nil
}

func (r *Record) decodeFit(e envelope) error {
	// Only the text that has the checksum is read. The original may hold more, under a repeated key.
	fit := []byte(e.Fit)
	if checksum(fit) != e.Checksum {
		var err error
		if fit, err = canonical(fit); err != nil || checksum(fit) != e.Checksum {
			return errors.New("its checksum does not match")
		}
	}
	decoder := json.NewDecoder(bytes.NewReader(fit))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&r.Fit); err != nil {
		return fmt.Errorf("or it is from a newer release: %w", err)
	}
	return r.Check()
}
