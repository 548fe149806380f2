package inbox

import (
	"fmt"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

const (
	// maxWarnings bounds the reply to an event with very many unknown keys.
	maxWarnings = 20
	maxIDLength = 255
)

// rule applies a checked event. A rule that refuses must not have written.
type rule func(tx *change.Tx, editor *catalog.Editor, place timeline.Place) (change.Outcome, error)

// entry is an event that has been read and checked, with either a rule or a refusal.
type entry struct {
	// id is "" if the event's own cannot be stored.
	id string
	// place gets its arrival in applyAll, unless the event has come before.
	place   timeline.Place
	rule    rule
	refusal error
	// result is what the sender is told. run fills it in.
	result *jisrv1.EventResult

	// awaited is the subject of the events that may be waiting for this one, or "".
	awaited string

	// The rest is for the log.
	loggedAt  time.Time
	eventType string
	subject   string
	skus      []string
	sent
}

// sent is an event as it came.
type sent struct {
	body []byte
	// typed says that body is an encoded Event, and not the sender's own text.
	typed bool
}

// setID gives the entry the sender's id, or a new one if that is blank. It refuses
// the entry if the id cannot be stored.
func (e *entry) setID(given string) {
	e.result.EventId = given
	id := valid.Identifier(given)
	if id == "" {
		id = uuid.Must(uuid.NewV7()).String()
		e.result.EventId = id
	}

	if utf8.RuneCountInString(id) > maxIDLength || !valid.Storable(id) {
		e.refusal = fault.Field("event_id", "must be text of at most %d characters.", maxIDLength)
		return
	}
	e.id = id
}

func (e *entry) warn(warnings ...fault.Warning) {
	for _, warning := range warnings {
		if len(e.result.GetWarnings()) < maxWarnings {
			e.result.Warnings = append(e.result.Warnings, warning.Message)
		} else {
			e.result.Warnings[maxWarnings-1] = "There are more warnings than can be listed."
		}
	}
}

// run applies an entry and fills in its result. It fails only if the hub has.
func (e *entry) run(tx *change.Tx, editor *catalog.Editor) error {
	writesBefore := tx.Writes()
	outcome, err := e.apply(tx, editor)

	switch {
	case err == nil:
		e.markAccepted(outcome)
	case !fault.IsRefusal(err):
		return err
	case tx.Writes() != writesBefore:
		// Not wrapped, or the bug would pass for the sender's fault.
		return fmt.Errorf("an event was refused after it had written: %s", err.Error())
	default:
		e.markRefused(err)
	}

	e.warn(outcome.Warnings...)
	e.warn(e.place.ClockWarnings("occurred_at")...)
	return nil
}

func (e *entry) apply(tx *change.Tx, editor *catalog.Editor) (change.Outcome, error) {
	if e.refusal != nil {
		return change.Outcome{}, e.refusal
	}
	return e.rule(tx, editor, e.place)
}

func (e *entry) markAccepted(outcome change.Outcome) {
	switch {
	case outcome.Wait:
		e.result.Status = waiting
		e.result.Reason = outcome.Skipped
	case outcome.Skipped != "":
		e.result.Status = skipped
		e.result.Reason = outcome.Skipped
	default:
		e.result.Status = applied
	}
}

func (e *entry) markRefused(refusal error) {
	e.refusal = refusal
	e.result.Status = refused
	e.result.Error = fault.Of(refusal).Message
}
