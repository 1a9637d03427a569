package schema

import (
	"context"
	"errors"
	"fmt"

	"github.com/jmoiron/sqlx"
)

// ErrNoModel is wrapped by the error for a name under which no model is saved.
var ErrNoModel = errors.New("no saved model")

// A Model is a row that the SQL function model_save wrote.
type Model struct {
	Name    string `db:"name"`
	Kind    string `db:"kind"`
	JSON    string `db:"model"`
	SavedAt string `db:"saved_at"`
}

const selectModels = `SELECT name, kind, model, saved_at FROM main.auctiondb_models `

// Models lists the saved models by name.
func Models(ctx context.Context, db sqlx.QueryerContext) ([]Model, error) {
	return selectCatalog[Model](ctx, db, "auctiondb_models", selectModels+`ORDER BY name`)
}

// LoadModel returns the model saved under name.
func LoadModel(ctx context.Context, db sqlx.QueryerContext, name string) (Model, error) {
	found, err := selectCatalog[Model](ctx, db, "auctiondb_models", selectModels+`WHERE name = ?`, name)
	if err != nil {
		return Model{}, err
	}
	if len(found) == 0 {
		return Model{}, fmt.Errorf("%w is named %q; save one with model_save", ErrNoModel, name)
	}
	return found[0], nil
}
