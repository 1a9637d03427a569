package warehouse

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"
)

// A pushSite is where a parcel goes, and what an earlier push left there.
type pushSite struct {
	schema                string
	table, function       string // qualified and quoted
	hasTable, hasFunction bool
	// outdated lists the signatures of earlier functions whose arguments differ.
	outdated []string
}

// An occupant is an object that has a name which a push needs.
type occupant struct {
	Name       string
	IsFunction bool
	Ours       bool
	// Fits says that a function's arguments are the parcel's, so that calls keep their meaning.
	Fits bool
	// Stores names the indexes and generated columns that hold a function's results.
	Stores string
}

const selectOccupants = `
SELECT c.oid::regclass::text, false, c.relkind = 'r' AND starts_with(coalesce(obj_description(c.oid, 'pg_class'), ''), $4), true, ''
FROM pg_class c JOIN pg_namespace s ON s.oid = c.relnamespace WHERE s.nspname = $1 AND c.relname = $2
UNION ALL
SELECT p.oid::regprocedure::text, true, p.prokind = 'f' AND starts_with(coalesce(obj_description(p.oid, 'pg_proc'), ''), $4),
  coalesce(p.proargnames = $5::text[] AND p.pronargdefaults <= $6::int, false),
  (SELECT coalesce(string_agg(pg_describe_object(classid, objid, objsubid), ', '), '') FROM pg_depend
   WHERE refclassid = 'pg_proc'::regclass AND refobjid = p.oid AND classid IN ('pg_class'::regclass, 'pg_attrdef'::regclass))
FROM pg_proc p JOIN pg_namespace s ON s.oid = p.pronamespace WHERE s.nspname = $1 AND p.proname = $3`

// survey finds the site, waits for any other push to it, and refuses one that is taken.
func (p *Parcel) survey(ctx context.Context, tx pgx.Tx) (*pushSite, error) {
	site := &pushSite{}
	err := tx.QueryRow(ctx, `SELECT nspname::text, format('%I.%I', nspname, $2::text), format('%I.%I', nspname, $3::text)
		FROM pg_namespace WHERE nspname = coalesce(nullif($1::text, ''), current_schema())`,
		p.options.Schema, p.table, p.function).Scan(&site.schema, &site.table, &site.function)
	switch {
	case errors.Is(err, pgx.ErrNoRows) && p.options.Schema == "":
		return nil, errors.New("the search path has no schema that this user may use; name one with --schema")
	case errors.Is(err, pgx.ErrNoRows):
		return nil, fmt.Errorf("there is no schema %q; create it, or name another with --schema", p.options.Schema)
	case err != nil:
		return nil, err
	}
	if _, err := tx.Exec(ctx, "SELECT pg_advisory_xact_lock(hashtextextended($1, 0))", pushMark+site.function); err != nil {
		return nil, err
	}
	// A parameter's name fixes its type.
	names, optional := []string{}, 0
	for _, parameter := range p.formula.parameters {
		if names = append(names, parameter.name); parameter.fallback != "" {
			optional++
		}
	}
	rows, _ := tx.Query(ctx, selectOccupants, site.schema, p.table, p.function, pushMark, names, optional) // rows holds the error too
	occupants, err := pgx.CollectRows(rows, pgx.RowToStructByPos[occupant])
	if err != nil {
		return nil, err
	}
	return site, site.admit(occupants, p.options.Replace)
}

func (site *pushSite) admit(occupants []occupant, replace bool) error {
	var taken []string
	for _, o := range occupants {
		switch {
		case !o.Ours:
			return fmt.Errorf("%s exists and lacks the comment that auctiondb push leaves, so even --replace will not touch it; choose another --name or --schema", o.Name)
		case o.Stores != "":
			return fmt.Errorf("results of %s are stored in %s, and would stay those of the old model; drop that first, or choose another --name", site.function, o.Stores)
		case !o.IsFunction:
			site.hasTable, taken = true, append(taken, site.table)
		default:
			if site.hasFunction, taken = true, append(taken, site.function); !o.Fits {
				site.outdated = append(site.outdated, o.Name)
			}
		}
	}
	if taken != nil && !replace {
		return fmt.Errorf("an earlier push made %s; add --replace, or choose another --name", strings.Join(taken, " and "))
	}
	return nil
}
