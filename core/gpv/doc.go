// Package gpv recovers the values behind first-price bids, after Guerre, Perrigne
// and Vuong (2000).
//
// With b(τ) the bid at rank τ and q its slope, a bidder's first-order condition is
//
//	v(τ) = b(τ) + θ q(τ) W(τ) / W'(τ),
//
// where W is her chance of winning and θ is 1 less her relative risk aversion.
// Against n - 1 rivals who each bid with chance p, W/W' = (τ + (1-p)/p) / (n - 1).
// The methods differ only in how they estimate q.
package gpv
