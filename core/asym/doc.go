// Package asym estimates the values of bidders who differ, even if the data do not say who placed
// which bid, after Lamy (2008).
//
// The bids of one auction are independent, each from its bidder's type. Unlike draws from one
// pooled distribution, they then avoid each other: two of them are both low less often. That
// reveals the types' distributions, and [Test] looks for it.
package asym
