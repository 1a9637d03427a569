package warehouse

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/auctiondb/auctiondb/internal/store"
)

// copyRows streams the query into the table.
func (p *pull) copyRows(ctx context.Context) error {
	var columns []store.Column
	for _, f := range p.query.fields {
		columns = append(columns, f.column())
	}
	return p.write(ctx, columns, func() (store.Source, error) {
		to := store.NewInserter(p.local, p.Quoted(), names(columns)...)
		defer to.Close()
		var seen digest
		err := store.Pipe(ctx, func(send func(store.Batch) error) error {
			batch := to.Spare()
			err := p.server.stream(ctx, p.query.text, func(row [][]byte) error {
				seen.add(row)
				for i, f := range p.query.fields {
					value, err := f.value(row[i])
					if err != nil {
						return err
					}
					batch = store.Bound(batch, value)
				}
				if p.Read++; len(batch) < to.BatchSize() {
					return nil
				}
				full := batch
				batch = to.Spare()
				return send(store.Batch{To: to, Values: full})
			})
			if err != nil || len(batch) == 0 {
				return err
			}
			return send(store.Batch{To: to, Values: batch})
		})
		p.Stored = p.Read
		return store.Source{Name: "postgresql rows: " + p.server.String(), SHA256: seen.String(), Rows: p.Read}, err
	})
}

// A digest identifies some rows in any order, since shards answer in none: it adds up their hashes.
type digest struct {
	sum    [4]uint64
	buffer []byte
}

func (d *digest) add(row [][]byte) {
	d.buffer = d.buffer[:0]
	for _, cell := range row {
		d.buffer = append(binary.AppendUvarint(d.buffer, uint64(len(cell))), cell...)
	}
	hash := sha256.Sum256(d.buffer)
	for i := range d.sum {
		d.sum[i] += binary.BigEndian.Uint64(hash[8*i:])
	}
}

func (d *digest) String() string {
	return fmt.Sprintf("%016x%016x%016x%016x", d.sum[0], d.sum[1], d.sum[2], d.sum[3])
}
