// Package customer keeps a record of each shopper, from their orders.
//
// A person is known by their phone number, or else by their email address. What a local
// number means depends on the shop's country, so no reading of one is stored: rows are
// indexed by the number's last digits, and the few that share those are read and compared.
// A lookup is therefore right from the moment that the country changes.
//
// # Joining
//
// One person may have several records, from an older release or from another setting of the
// country. They are joined into the oldest, by whichever comes first: an order, an update, an
// erasure, or [Service.Run], which goes through them all. Each other record stays as a pointer.
//
// The invariant is that a pointer leads straight to a whole record. Nothing that refers to a
// customer is rewritten, so a join is a few rows however much they have ordered: readers follow
// the pointer with [CurrentID], and filters and erasure take all of [IDs].
//
//	1  +962 79 000 0001  2 orders        1  +962 79 000 0001  3 orders
//	2  0790000001        1 order    →    2  joined to 1
package customer
