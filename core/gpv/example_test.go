package gpv_test

import (
	"context"
	"fmt"
	"log"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/gpv"
	"github.com/auctiondb/auctiondb/core/model"
)

func ExampleFit() {
	// Against one rival, with values spread evenly from 0 to 100, one bids half.
	var sample auction.Sample
	for value := 1.0; value < 100; value++ {
		sample.Bids, sample.Counts = append(sample.Bids, value/2), append(sample.Counts, 2)
	}
	m, err := gpv.Fit(context.Background(), sample, gpv.Options{})
	if err != nil {
		log.Fatal(err)
	}
	value, _ := m.Value(30, &model.Query{N: 2})
	best, _ := m.Best(&model.Query{})
	fmt.Printf("a bid of 30 has a value of %.0f; the best reserve is %.0f\n", value, best.Reserve)
	// Output: a bid of 30 has a value of 60; the best reserve is 50
}
