// Package catalog keeps products and categories: how they are checked, matched,
// protected from late writes, sold, and read.
//
// A product comes in as an [Input], from an event or a file's row. [Input.Check]
// brings it to the form that is stored. An [Editor] then matches it to a
// storedProduct by the shop's match key, and writes the one over the other.
//
// An import's editor keeps a journal of what it replaces, and [Undo] takes that back.
//
// # Late writes
//
// A product has four parts that change apart from each other: content, price, discount
// and stock. Each has a guard, and package timeline says which writes that lets through.
// An event for a product that does not exist is kept, in case an older write makes
// that product afterwards (early.go).
//
// # Sales
//
// A discount is stored as it was written, with its dates. Every read, order and change goes
// through [ShownAt], which offers it only between them. turns.go tells subscribers.
//
// # Stock
//
// The shop's system is the master of stock, but its figure cannot allow for a sale that
// it has not heard of. So each sale leaves a hold, with the time from which the system
// knows of it, and each figure has the time at which it was true. The invariant is:
//
//	for sale = the figure - the holds that became known after it was true, and at least 0
//
// A sale becomes known when the connector takes its webhook or names it in an event. With
// nowhere to send it, it is known at once, since that connector may be polling. Events,
// files, cancellations and channels all change one side of that sum, and nothing else:
//
//	                                    figure  held  for sale
//	10:00  the system says 5            5       0     5
//	10:01  2 are sold; its URL is down  5       2     3
//	10:02  the system says 5            5       2     3
//	10:03  the order is delivered       5       2     3
//	10:04  it says 4, dated 10:02:30    4       2     2
//	10:05  it says 2                    2       0     2
//
// The system takes a webhook at some moment while it is being sent. A figure that was true
// in that time may allow for the sale or not, so it is taken to only as far as it has fallen.
// If 5 become 3 by two orders sent together, the system's 4 leaves 3 for sale, as does its 3.
//
// Cancelling ends an order's holds. That gives stock back only while they count: after
// that the figure has allowed for the sale, and the next one will allow for its end.
package catalog
