package tabular

import "errors"

// A stretch is a run of rows that was read ahead, and the error that ended it, if any.
type stretch struct {
	rows  []Row
	cells []string
	typed []bool
	err   error
}

// ReadAhead moves the reading of t to another goroutine, which runs until stop returns.
func (t *Table) ReadAhead() (stop func()) {
	const count = 4
	read := t.Next
	full, spent, quit := make(chan *stretch, count), make(chan *stretch, count), make(chan struct{})
	for range count - 1 {
		spent <- new(stretch)
	}
	go func() {
		defer close(full)
		for {
			select {
			case s := <-spent:
				s.fill(read)
				_, ragged := errors.AsType[*RaggedError](s.err)
				ended := s.err != nil && !ragged
				if full <- s; ended {
					return
				}
			case <-quit:
				return
			}
		}
	}()
	s, at := new(stretch), 0
	t.Next = func() (Row, error) {
		for at == len(s.rows) {
			if err := s.err; err != nil {
				if _, ragged := errors.AsType[*RaggedError](err); ragged {
					s.err = nil
				}
				return Row{}, err
			}
			spent <- s
			s, at = <-full, 0
		}
		at++
		return s.rows[at-1], nil
	}
	return func() {
		close(quit)
		for range full {
		}
	}
}

func (s *stretch) fill(read func() (Row, error)) {
	s.rows, s.cells, s.typed = s.rows[:0], s.cells[:0], s.typed[:0]
	for size := 0; size < 256<<10; {
		var row Row
		if row, s.err = read(); s.err != nil {
			return
		}
		cells, typed := len(s.cells), len(s.typed)
		s.cells, s.typed = append(s.cells, row.Cells...), append(s.typed, row.Typed...)
		s.rows = append(s.rows, Row{row.Line, s.cells[cells:len(s.cells):len(s.cells)], s.typed[typed:]})
		for _, text := range row.Cells {
			size += 16 + len(text)
		}
	}
}
