// Package latent estimates values where the number of potential bidders, which bidders know,
// is not recorded, after An, Hu and Shum (2010).
//
// The recorded count is a proxy that is at most the true one. Given the true count, the bids of
// an auction are independent of each other, of the proxy and of any instrument. So the way in
// which they move together reveals it.
package latent
