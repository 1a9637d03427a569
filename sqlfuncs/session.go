package sqlfuncs

import (
	"errors"
	"fmt"
	"strings"

	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/bridge"
)

// session is the state of one connection. SQLite calls it from one thread at a
// time, but a function may run a query that calls another.
type session struct {
	conn     *bridge.Conn
	progress func(done, total int)

	spare       []*call
	options     []pair // parsed from optionsText
	optionsText string

	parsed   parsedModels
	implicit implicitModel
	// streak counts the calls in a row that read values from streakOf.
	streak   int
	streakOf *model.Model

	// What one run of a statement has looked up. Nothing found by name outlives
	// it, so a model that is saved or edited in between is never stale.
	statement uintptr
	named     map[modelName]*model.Model
	lastName  modelName
	lastNamed *model.Model
	constants map[uintptr]*model.Model
}

// modelName is a saved model's name, and the side that gpv_value was given.
type modelName struct{ name, side string }

// begin returns a call that need not be allocated for each row.
func (s *session) begin(raw bridge.Call) *call {
	last := len(s.spare) - 1
	if last < 0 {
		return &call{Call: raw}
	}
	c := s.spare[last]
	s.spare, c.Call = s.spare[:last], raw
	return c
}

// end lets go of texts that SQLite is about to free.
func (s *session) end(c *call) {
	if c.Call = (bridge.Call{}); len(c.pairs) > 0 {
		clear(c.pairs)
		clear(c.query.Covariates)
		c.query.Of, c.query.Type, c.query.Lineup = "", "", ""
	}
	s.spare = append(s.spare, c)
}

// enter forgets the lookups of any other run of a statement.
func (s *session) enter(statement uintptr) {
	if s.statement != statement {
		s.statement, s.named, s.lastNamed, s.constants = statement, nil, nil, nil
	}
}

func looksLikeModel(text string) bool {
	return text[0] == '{' || text[0] <= ' ' && strings.HasPrefix(strings.TrimSpace(text), "{")
}

// model resolves an argument that is a model or the name of one, and not NULL.
// constant is as in bridge.Call.
func (s *session) model(v bridge.Value, statement, constant uintptr) (*model.Model, error) {
	if v.Kind() == bridge.Blob {
		return nil, errors.New("the model is a BLOB; pass its JSON as text, or the name that it was saved under")
	}
	text := label(v)
	if !looksLikeModel(text) {
		return s.lookUp(modelName{name: text}, statement)
	}
	if constant == 0 {
		return s.parsed.get(text)
	}
	s.enter(statement)
	if m := s.constants[constant]; m != nil {
		return m, nil
	}
	m, err := s.parsed.get(text)
	if s.constants == nil {
		s.constants = map[uintptr]*model.Model{}
	}
	s.constants[constant] = m
	return m, err
}

// uncached is model for an aggregate, which cannot tell one run of a statement from the next.
func (s *session) uncached(v bridge.Value) (*model.Model, error) {
	if v.Kind() == bridge.Blob || looksLikeModel(label(v)) {
		return s.model(v, 0, 0)
	}
	return s.load(modelName{name: strings.Clone(label(v))})
}

func (s *session) lookUp(key modelName, statement uintptr) (*model.Model, error) {
	if s.enter(statement); s.lastNamed != nil && s.lastName == key {
		return s.lastNamed, nil
	}
	key.name = strings.Clone(key.name)
	m := s.named[key]
	if m == nil {
		var err error
		if m, err = s.load(key); err != nil {
			return nil, err
		}
		if s.enter(statement); s.named == nil || len(s.named) == maxModels {
			s.named = map[modelName]*model.Model{}
		}
		s.named[key] = m
	}
	s.lastName, s.lastNamed = key, m
	return m, nil
}

func (s *session) load(key modelName) (*model.Model, error) {
	text, found, err := s.savedModel(key.name)
	switch {
	case err != nil:
		return nil, err
	case !found && key.name == "default":
		return s.fitDefault(key.side)
	case !found:
		return nil, s.noSuchModel(key.name)
	}
	m, err := s.parsed.get(text)
	if err != nil {
		return nil, fmt.Errorf("the model saved as '%s': %w", key.name, err)
	}
	if key.side != "" && key.side != m.Side().String() {
		return nil, fmt.Errorf("'side' is '%s', but the model saved as '%s' is of a %v; leave 'side' out, or save another",
			key.side, key.name, m.Side())
	}
	return m, nil
}

// Parsed, a model takes about ten times its text.
const maxModels, maxModelBytes = 4096, 16 << 20

// parsedModels keeps models by their whole text, so that no edit can be missed.
// SQLite's own cache serves only literals and bound parameters.
type parsedModels struct {
	last   *model.Model
	byText map[string]*model.Model
	bytes  int
}

func (p *parsedModels) get(text string) (*model.Model, error) {
	if p.last != nil && p.last.String() == text {
		return p.last, nil
	}
	m := p.byText[text]
	if m == nil {
		var err error
		if m, err = model.Parse(strings.Clone(text)); err != nil {
			return nil, err
		}
		p.add(m)
	}
	p.last = m
	return m, nil
}

// add evicts at random, which a cycle through many models cannot defeat.
func (p *parsedModels) add(m *model.Model) {
	if p.byText == nil {
		p.byText = map[string]*model.Model{}
	}
	for text := range p.byText {
		if len(p.byText) < maxModels && p.bytes+len(m.String()) <= maxModelBytes {
			break
		}
		p.bytes -= len(text)
		delete(p.byText, text)
	}
	p.byText[m.String()] = m
	p.bytes += len(m.String())
}
