package sqlfuncs

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/bridge"
)

// pair is one 'name', value pair of a call.
type pair struct {
	*param
	name   string // with the user's NAME in it
	value  bridge.Value
	number float64 // what param.read made of it
	place  int     // of the value among the arguments; -1 if from 'options'
}

// call is one call's arguments. Its texts last only as long as the call.
type call struct {
	bridge.Call
	pairs   []pair
	hasNull bool // among the pairs
	query   model.Query
}

// parse checks the shape of the call and every pair. It checks no value that an
// aggregate reads by row.
func (c *call) parse(f *function, s *session) error {
	c.pairs, c.hasNull = c.pairs[:0], false
	switch extra := len(c.Args) - len(f.required); {
	case extra == 0:
		return nil
	case extra < 0:
		return fmt.Errorf("'%s' is missing; call it as %s", f.required[len(c.Args)], f.signature())
	case f.params == nil:
		return fmt.Errorf("too many arguments; call it as %s", f.signature())
	}
	var hadOptions bool
	for i := len(f.required); i < len(c.Args); i += 2 {
		if c.Args[i].Kind() != bridge.Text {
			return fmt.Errorf("argument %d is %s where a name was expected; after %s come 'name', value pairs, such as '%s', <value>",
				i+1, quote(c.Args[i]), strings.Replace(f.signature(), ", ...", "", 1), f.params[0].name)
		}
		name := c.Args[i].Text()
		var err error
		switch {
		case i+1 == len(c.Args):
			if _, err = f.param(name); err == nil || name == "options" {
				err = fmt.Errorf("'%s' has no value; write '%[1]s', <value>", name)
			}
		case name != "options":
			err = c.add(f, name, c.Args[i+1], i+1)
		case hadOptions:
			err = errors.New("'options' is given twice; give it once")
		default:
			hadOptions, err = true, c.addOptions(f, s, c.Args[i+1])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *call) add(f *function, name string, value bridge.Value, place int) error {
	p, err := f.param(name)
	if err != nil {
		return err
	}
	if c.find(name) != nil {
		return fmt.Errorf("'%s' is given twice; give it once", name)
	}
	next := pair{param: p, name: name, value: value, place: place}
	switch {
	case p.byRow:
	case !isNull(value):
		next.number, err = p.read(name, value)
	case f.estimator != nil:
		err = fmt.Errorf("'%s' is NULL; give it a value, or leave it out", name)
	default:
		c.hasNull = true
	}
	c.pairs = append(c.pairs, next)
	return err
}

func (c *call) addOptions(f *function, s *session, value bridge.Value) error {
	if isNull(value) && f.estimator == nil {
		c.hasNull = true
		return nil
	}
	if text := label(value); text != s.optionsText || s.options == nil {
		options, err := parseOptions(text)
		if err != nil {
			return fmt.Errorf(`'options' is %s (%w); give one JSON object of numbers and texts, such as '{"side": "sale"}'`, quote(value), err)
		}
		s.options, s.optionsText = options, strings.Clone(text)
	}
	for _, option := range s.options {
		if err := c.add(f, option.name, option.value, -1); err != nil {
			return err
		}
	}
	return nil
}

// parseOptions reads by token, since a map would hide a repeated name.
func parseOptions(text string) ([]pair, error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if token, err := decoder.Token(); err != nil || token != json.Delim('{') {
		return nil, errors.New("not an object")
	}
	options := []pair{}
	for decoder.More() {
		name, err := decoder.Token()
		var value any
		if err == nil {
			err = decoder.Decode(&value)
		}
		if err != nil {
			return nil, err
		}
		option := pair{name: fmt.Sprint(name), value: bridge.NullValue()}
		switch value := value.(type) {
		case nil:
		case string:
			option.value = bridge.TextValue(value)
		case json.Number:
			x, _ := value.Float64() // an overflow is infinite, and refused as such
			option.value = bridge.RealValue(x)
			if i, err := value.Int64(); err == nil {
				option.value = bridge.IntValue(i)
			}
		default:
			return nil, fmt.Errorf("%q is neither a number nor a text", name)
		}
		options = append(options, option)
	}
	_, err := decoder.Token()
	if _, end := decoder.Token(); err != nil || !errors.Is(end, io.EOF) {
		return nil, errors.New("it does not end where the object does")
	}
	return options, nil
}

func (c *call) find(name string) *pair {
	for i := range c.pairs {
		if c.pairs[i].name == name {
			return &c.pairs[i]
		}
	}
	return nil
}

// optional returns a pair's number, or nil if it was not given.
func (c *call) optional(name string) *float64 {
	if p := c.find(name); p != nil {
		return &p.number
	}
	return nil
}

func (c *call) number(name string, otherwise float64) float64 {
	if p := c.find(name); p != nil {
		return p.number
	}
	return otherwise
}

// whole is for a pair of that kind, and keeps all 64 bits.
func (c *call) whole(name string, otherwise int64) int64 {
	if p := c.find(name); p != nil {
		i, _ := whole(p.value, name) // parse has checked it
		return i
	}
	return otherwise
}

// optionalInt is optional for a pair of whole numbers.
func (c *call) optionalInt(name string) *int {
	if c.find(name) == nil {
		return nil
	}
	return new(int(c.whole(name, 0)))
}

// choice returns the place of a pair's value among its choices.
func (c *call) choice(name string) int { return int(c.number(name, 0)) }

// text returns a label, or "" if it was not given.
func (c *call) text(name string) string {
	if p := c.find(name); p != nil {
		return label(p.value)
	}
	return ""
}
