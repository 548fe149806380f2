package store

import "time"

// The kinds of Tally.
const (
	Events   = "events"
	Attempts = "attempts"
	Uploads  = "uploads"
)

// Tally is one thing that happened, to be counted in the activity table.
type Tally struct {
	ShopID int64
	Kind   string
	Source string
	Result string
}

// Tally counts something if the transaction commits. A whole group's counts cost
// one statement for each sort.
func (tx *Tx) Tally(what Tally) { tx.tallies = append(tx.tallies, what) }

func totalsOf(jobs []*job) map[Tally]int64 {
	totals := map[Tally]int64{}
	for _, j := range jobs {
		for _, what := range j.tallies {
			totals[what]++
		}
	}
	return totals
}

func addTallies(tx *Tx, totals map[Tally]int64) error {
	hour := tx.Now.Truncate(time.Hour)
	for what, total := range totals {
		err := tx.Exec(`
			INSERT INTO activity (shop_id, hour, kind, source, result, total, last_at)
			VALUES (?, ?, ?, ?, ?, ?, ?)
			ON CONFLICT (shop_id, hour, kind, source, result)
			DO UPDATE SET total = activity.total + excluded.total, last_at = excluded.last_at`,
			what.ShopID, hour, what.Kind, what.Source, what.Result, total, tx.Now)
		if err != nil {
			return err
		}
	}
	return nil
}
