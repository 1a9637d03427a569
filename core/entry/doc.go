// Package entry is about which bidders turn up, after Wei (2014, chapters 3 and 4).
//
// [Test] asks whether values depend on the number of bidders at all. [Fit] estimates
// a model in which each potential bidder pays a cost to learn her value, enters with
// the chance that leaves no profit in doing so, and bids if she passes the reserve.
package entry
