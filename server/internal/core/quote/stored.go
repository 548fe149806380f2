package quote

import (
	"fmt"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/customer"
)

var quotes = store.Listing[*jisrv1.Quote]{
	Select:      "SELECT id, state, " + customer.CurrentID("quotes") + " FROM quotes",
	Key:         "id",
	NewestFirst: true,
	KeyOf:       (*jisrv1.Quote).GetId,
	Scan:        scanQuote,
}

func scanQuote(row store.Row) (*jisrv1.Quote, error) {
	q := &jisrv1.Quote{}
	if err := row.Scan(&q.Id, store.Proto(q), &q.CustomerId); err != nil {
		return nil, err
	}
	return q, nil
}

func load(tx *store.Tx, shopID, id int64) (*jisrv1.Quote, error) {
	q, found, err := store.One(tx, scanQuote, quotes.Select+" WHERE shop_id = ? AND id = ?", shopID, id)
	if err != nil {
		return nil, err
	}
	if !found {
		return nil, fault.New(fault.NotFound, "There is no quote %d.", id)
	}
	return q, nil
}

// save totals and writes a quote, and records its change under a topic. previous is nil for a new one.
func save(tx *change.Tx, topicName string, previous, current *jisrv1.Quote) error {
	total, err := proposedTotal(current)
	if err != nil {
		return err
	}
	current.ProposedTotalFils = total
	current.UpdatedAt = timestamppb.New(tx.Now)

	tx.Record(topicName, fmt.Sprint("quote/", current.GetId()), stateOf(previous), stateOf(current))
	return write(tx.Tx, current)
}

func proposedTotal(q *jisrv1.Quote) (int64, error) {
	var total int64
	for _, item := range q.GetItems() {
		sum, fits := money.AddLine(total, item.GetProposedPriceFils(), 1)
		if !fits {
			return 0, fault.Field("items", "add up to more than the limit of %d fils.", money.Max)
		}
		total = sum
	}
	return total, nil
}

// write stores a quote, and records no change.
func write(tx *store.Tx, q *jisrv1.Quote) error {
	state, err := proto.Marshal(q)
	if err != nil {
		return err
	}
	return tx.Exec("UPDATE quotes SET status = ?, state = ? WHERE id = ?", q.GetStatus(), state, q.GetId())
}

func stateOf(q *jisrv1.Quote) *jisrv1.State {
	if q == nil {
		return nil
	}
	return &jisrv1.State{Resource: &jisrv1.State_Quote{Quote: q}}
}
