// Package belief relaxes two assumptions of package gpv, after Grundl and Zhu (2015):
// that bidders know the distribution of their rivals' values, and that the data show all
// that bidders know of an auction.
//
// [Fit] and [Test] tell values from beliefs by how bids change with the number of bidders.
// [FitShock] allows for a factor on all values of an auction that only its bidders see.
// [FitBounds] assumes just that bidders shade no more than risk-neutral ones with correct
// beliefs would.
package belief
