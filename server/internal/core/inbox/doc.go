// Package inbox applies events from every source, each at most once and each on
// its own, and logs what became of them.
//
// A connector's Event (through Send) or a channel's Message (through Receive)
// becomes an entry: read and checked, with either a rule to run or a refusal. In a
// write, applyAll passes over the entries whose ids it has seen, runs the rest and
// logs them all. Read back from the log, an entry is a loggedEvent.
//
// # Bundles
//
// Most of a write's statements are for the list and not for each event, so a
// connector's requests that wait for the writer together are applied as one list,
// a bundle. The request that starts a bundle writes it, and those that join it only
// wait. It takes in requests until the writer begins it, which seals it, or until
// the next would take it past eventsPerWrite. A longer request goes in parts of that
// size, each after the one before is durable.
//
// The invariant is that a sealed bundle never grows, and that no request returns
// before its bundle has committed or has failed as a whole. With three requests:
//
//	A starts bundle 1, and the writer seals it.
//	B finds 1 sealed, so it starts bundle 2 and waits for 1.
//	C joins 2.
//	1 commits, and A returns.
//	B writes 2, with its own events and then C's. Both return on that one commit.
//
// # An event is refused before it writes
//
// The events of a list share a transaction, with no savepoint each, so one of them
// cannot be undone alone. The invariant is therefore that a rule makes all its
// checks before its first write. Of these three, the second leaves only its row in
// the log, and its id stays free for a corrected event:
//
//	sets a product's stock                    applied
//	links an order to an id that another has  refused, with nothing written
//	sets a product's price                    applied
//
// entry.run holds each rule to this by counting the transaction's writes. A refusal
// after a write is a bug in the hub: it fails the whole list, so that half an event
// is never committed. A channel's message is applied alone and does get a savepoint,
// so its Apply may refuse at any point.
package inbox
