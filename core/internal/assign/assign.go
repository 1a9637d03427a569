// Package assign works out who placed which bid, among bidders of a few types.
package assign

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// MaxStates bounds the work for one auction. Twelve bidders who all differ reach it.
const MaxStates = 4096

// States returns the number of ways to have used some of each type's bidders.
func States(bidders []int) float64 {
	states := 1.0
	for _, count := range bidders {
		states *= float64(count + 1)
	}
	return states
}

// Solver holds memory for one goroutine.
type Solver struct {
	strides           []int
	levels            [][]int32 // the states that have used each number of bidders
	free              [][]uint8 // by state: how many of each type are left
	forward, backward []float64
}

// NewSolver is for auctions with a number of bidders of each type, at most 255 in all.
func NewSolver(bidders []int) *Solver {
	states, total := int(States(bidders)), 0
	s := &Solver{forward: make([]float64, states), backward: make([]float64, states)}
	stride := 1
	for _, count := range bidders {
		s.strides, stride, total = append(s.strides, stride), stride*(count+1), total+count
	}
	s.levels = make([][]int32, total+1)
	for state := range states {
		free, used := make([]uint8, len(bidders)), 0
		for t, count := range bidders {
			taken := state / s.strides[t] % (count + 1)
			free[t], used = uint8(count-taken), used+taken
		}
		s.free, s.levels[used] = append(s.free, free), append(s.levels[used], int32(state))
	}
	return s
}

// Solve takes each bid's density under each type, row by row, with 0 where its bidder is known
// to be of another. It replaces them by the chances that the bid is of each type, and returns
// the logarithm of the sum, over all ways to give the bids to different bidders, of the product
// of densities. That is -Inf if there is no way. Any bidders left over have bids that are missing.
//
// The sum needs only how many of each type the first bids have used, and not in which order.
func (s *Solver) Solve(densities []float64) (logSum float64) {
	types := len(s.strides)
	bids := len(densities) / types
	clear(s.forward)
	s.forward[0] = 1
	for i := range bids {
		row, total := densities[i*types:][:types], 0.0
		for _, state := range s.levels[i] {
			if before := s.forward[state]; before > 0 {
				for t, free := range s.free[state] {
					if mass := before * float64(free) * row[t]; mass > 0 {
						s.forward[int(state)+s.strides[t]] += mass
						total += mass
					}
				}
			}
		}
		if !(total > 0) {
			return math.Inf(-1)
		}
		for _, state := range s.levels[i+1] {
			s.forward[state] /= total
		}
		floats.Scale(1/total, row)
		logSum += math.Log(total)
	}
	for _, state := range s.levels[bids] {
		s.backward[state] = 1
	}
	var room [32]float64
	for i := bids - 1; i >= 0; i-- {
		row, chances := densities[i*types:][:types], append(room[:0], make([]float64, types)...)
		for _, state := range s.levels[i] {
			var after float64
			for t, free := range s.free[state] {
				if free > 0 && s.forward[state] > 0 {
					mass := float64(free) * row[t] * s.backward[int(state)+s.strides[t]]
					after, chances[t] = after+mass, chances[t]+s.forward[state]*mass
				}
			}
			s.backward[state] = after
		}
		total := floats.Sum(chances) // 1, but for rounding
		for t, chance := range chances {
			row[t] = chance / total
		}
	}
	return logSum
}

// Tally returns the distinct names, in the order in which they first come, and how often each does.
func Tally(lineup []string) (types []string, bidders []int) {
	for _, name := range lineup {
		if !slices.Contains(types, name) {
			types, bidders = append(types, name), append(bidders, 0)
		}
		bidders[slices.Index(types, name)]++
	}
	return types, bidders
}
