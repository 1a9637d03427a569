package durability

import (
	"fmt"
	"math"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/importer"
	"github.com/auctiondb/auctiondb/schema"
)

func inEachMode(t *testing.T, test func(t *testing.T, dsn string)) {
	for _, mode := range journalModes {
		t.Run(mode, func(t *testing.T) { test(t, newDatabase(t, mode)+"?_synchronous=OFF") })
	}
}

func isLocked(err error) bool {
	return err != nil && strings.Contains(err.Error(), "database is locked")
}

// insist tries again while the database is locked: SQLite does not let a statement that has read wait to write.
func insist(work func() error) error {
	for tries := 0; ; tries++ {
		if err := work(); !isLocked(err) || tries == 5000 {
			return err
		}
		time.Sleep(time.Duration(1+tries%7) * time.Millisecond)
	}
}

func load(t *testing.T, db *sqlx.DB, path string, opts importer.Options) error {
	conn, err := db.Connx(t.Context())
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	opts.Table = "bids"
	_, err = importer.Import(t.Context(), conn, []string{path}, opts)
	return err
}

type task func(db *sqlx.DB) error

// together gives each task a connection. Writers run once, and readers until all of those are done, and then once more.
func together(t *testing.T, dsn string, writers, readers []task) {
	var writing, reading sync.WaitGroup
	var done atomic.Bool
	start := make(chan struct{})
	for i, work := range append(writers[:len(writers):len(writers)], readers...) {
		db, group := open(t, dsn), &writing
		check(t, db.Ping())
		if i >= len(writers) {
			group = &reading
		}
		group.Go(func() {
			<-start
			for last := false; !last; time.Sleep(time.Millisecond) {
				last = group == &writing || done.Load()
				if err := insist(func() error { return work(db) }); err != nil {
					t.Errorf("task %d: %v", i, err)
					return
				}
			}
			if _, err := db.Exec(`BEGIN; COMMIT`); err != nil {
				t.Errorf("task %d left a transaction open: %v", i, err)
			}
		})
	}
	close(start)
	writing.Wait()
	done.Store(true)
	reading.Wait()
}

func near(got, want float64) bool { return math.Abs(got/want-1) < 0.05 }

func TestConcurrentSavesAreSeenWholeAndAtOnce(t *testing.T) {
	inEachMode(t, func(t *testing.T, dsn string) {
		var saved atomic.Int64 // the top value of the last model that is known to be saved
		save := func(db *sqlx.DB) error {
			_, err := db.Exec(`SELECT model_save('m', model_define('values', format('uniform(0,%d)', ?)))`, saved.Load()+1)
			if err == nil {
				saved.Add(1)
			}
			return err
		}
		check(t, save(open(t, dsn)))
		reader := func(query string) task {
			var prepared *sqlx.Stmt // so that whatever a statement keeps is put to the test
			return func(db *sqlx.DB) (err error) {
				if prepared == nil {
					if prepared, err = db.Preparex(query); err != nil {
						return err
					}
				}
				least := float64(saved.Load())
				var top float64
				if err = prepared.Get(&top); err == nil && (top < least-1e-6 || math.Abs(top-math.Round(top)) > 1e-6) {
					err = fmt.Errorf("%s gave %g after %g was saved", query, top, least)
				}
				return err
			}
		}
		together(t, dsn, []task{func(db *sqlx.DB) (err error) {
			for err == nil && saved.Load() < 20 {
				err = save(db)
				time.Sleep(3 * time.Millisecond)
			}
			return err
		}}, []task{
			reader(`SELECT 2 * model_mean('m')`),
			reader(`SELECT 2 * x FROM model_curve('m', 'points', 1)`),
			reader(`SELECT 4 * model_quantile(model, 0.25) FROM auctiondb_models`),
		})
	})
}

func TestConcurrentImportsNeverLeaveTheDefaultModelStale(t *testing.T) {
	const auctions, rounds = 150, 6
	inEachMode(t, func(t *testing.T, dsn string) {
		var files []string
		for round := range rounds {
			files = append(files, newFile(t, evenBids(auctions, float64(int(1)<<round), "")))
		}
		check(t, load(t, open(t, dsn), files[0], importer.Options{}))
		var round atomic.Int64 // the last that is known to be committed
		together(t, dsn, []task{func(db *sqlx.DB) error {
			for ; round.Load() < rounds-1; round.Add(1) {
				if err := load(t, db, files[round.Load()+1], importer.Options{Replace: true}); err != nil {
					return err
				}
			}
			return nil
		}}, []task{
			func(db *sqlx.DB) error { // the rows and their model are of one moment
				var rows int
				var bid, value float64
				err := db.QueryRow(`SELECT count(gpv_value(bid, n)), avg(bid), avg(gpv_value(bid, n)) FROM bids`).Scan(&rows, &bid, &value)
				if err == nil && (rows != 2*auctions || !near(value, 2*bid)) {
					err = fmt.Errorf("%d bids of mean %g have values of mean %g", rows, bid, value)
				}
				return err
			},
			func(db *sqlx.DB) error {
				least := float64(int(1) << round.Load())
				var top float64
				err := db.Get(&top, `SELECT 2 * model_mean('default')`)
				if err == nil && (top < 0.95*least || !near(top, math.Exp2(math.Round(math.Log2(top))))) {
					err = fmt.Errorf("the default model has values up to %g after those up to %g were imported", top, least)
				}
				return err
			},
			func(db *sqlx.DB) error { // it writes too, and its draws run on several goroutines
				var bid, value float64
				err := db.QueryRow(`SELECT avg(bid), model_mean(model_save('fit', gpv_fit(bid, n, 'auction', auction, 'boot', 19))) FROM bids`).Scan(&bid, &value)
				if err == nil && !near(value, 2*bid) {
					err = fmt.Errorf("bids of mean %g have a saved fit of mean %g", bid, value)
				}
				return err
			},
		})
	})
}

func TestConcurrentAppendsKeepTheCounts(t *testing.T) {
	const auctions, files = 40, 4
	inEachMode(t, func(t *testing.T, dsn string) {
		check(t, load(t, open(t, dsn), newFile(t, evenBids(auctions, 9, "")), importer.Options{}))
		var writers []task
		for i := range files {
			path := newFile(t, evenBids(auctions, float64(i+1), ""))
			writers = append(writers, func(db *sqlx.DB) error { return load(t, db, path, importer.Options{Append: true}) })
		}
		var loads int
		together(t, dsn, writers, []task{func(db *sqlx.DB) error {
			var rows, least, most int
			err := db.QueryRow(`SELECT count(*), min(n), max(n), (SELECT count(*) FROM auctiondb_sources) FROM bids`).Scan(&rows, &least, &most, &loads)
			if err == nil && (rows != 2*auctions*loads || least != 2*loads || most != least) {
				err = fmt.Errorf("%d files gave %d rows, with n from %d to %d", loads, rows, least, most)
			}
			return err
		}})
		if loads != 1+files {
			t.Errorf("%d files are recorded", loads)
		}
	})
}

const saveFirst = `SELECT model_save(?, model_define('values', 'uniform(0,1)'))`

func TestConcurrentFirstMigrationsMakeOneCatalog(t *testing.T) {
	for range 3 {
		inEachMode(t, func(t *testing.T, dsn string) {
			exec := func(query string, args ...any) task {
				return func(db *sqlx.DB) error {
					_, err := db.Exec(query, args...)
					return err
				}
			}
			path := newFile(t, evenBids(5, 1, ""))
			together(t, dsn, []task{
				exec(saveFirst, "alone"), exec(saveFirst+` FROM mine`, "reading"), exec(`INSERT INTO mine `+saveFirst, "writing"),
				func(db *sqlx.DB) error { return load(t, db, path, importer.Options{}) },
				func(db *sqlx.DB) error {
					_, err := schema.Migrate(t.Context(), db)
					return err
				},
			}, []task{func(db *sqlx.DB) error {
				_, err := schema.Models(t.Context(), db)
				return err
			}})
			var got string
			check(t, open(t, dsn).Get(&got, `SELECT format('%s; %s; %d', (SELECT group_concat(version) FROM auctiondb_migrations),
				(SELECT group_concat(name ORDER BY name) FROM auctiondb_models), (SELECT count(*) FROM bids))`))
			if want := "1; alone,reading,writing; 10"; got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}

// With a rollback journal, a reader keeps a writer from committing. Were the writer's transaction
// left open, its later saves would seem to work, and be lost.
func TestConcurrentReaderCannotStrandAMigration(t *testing.T) {
	dsn := newDatabase(t, "delete") + "?_busy_timeout=0"
	reader, writer := open(t, dsn), open(t, dsn)
	reader.MustExec(`BEGIN; SELECT * FROM mine`)
	if _, err := writer.Exec(saveFirst, "blocked"); !isLocked(err) {
		t.Fatalf("saving under a reader: %v", err)
	}
	reader.MustExec(`COMMIT`)
	writer.MustExec(saveFirst, "free")
	check(t, writer.Close())
	if models, err := schema.Models(t.Context(), reader); err != nil || len(models) != 1 || models[0].Name != "free" {
		t.Errorf("the saved models are %v, %v", models, err)
	}
}
