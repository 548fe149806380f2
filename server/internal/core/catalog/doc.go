// Package catalog keeps products and categories: how they are checked, matched,
// protected from late writes, and read.
//
// A product comes in as an [Input], from an event or a file's row. [Input.Check]
// brings it to the form that is stored. An [Editor] then matches it to a
// storedProduct by the shop's match key, and writes the one over the other.
//
// # Guards against late writes
//
// Events come out of order, and a file is imported some time after its upload. The
// invariant is that neither replaces a value that is known to be newer. A product
// has three parts that change apart from each other: content, price and stock. Each
// has a guard, which holds two things:
//
//   - occurredAt, from the last event that wrote the part and said when it occurred.
//     An event from before then is late. A tie goes to the later arrival, as does an
//     event with no time, and a time in the future counts as now.
//   - afterBatch, the newest batch whose file is older than the part. That batch and
//     all before it are late. An event sets it to the shop's latest batch. Batch n
//     sets it to n-1, which shuts out earlier files but not its own later rows. Files
//     are ordered by number since clocks step, and events need not carry a time.
//
// They are stored in the columns *_at and *_fence. For example:
//
//	batch 7 is uploaded   its file has price 5 and stock 10
//	an event sets stock   stock 3; stock's afterBatch is 7
//	batch 7 is imported   price 5; price's afterBatch is 6; the stock stays 3
//	batch 8 is imported   it may write all three parts
//
// Two things that no guard can hold are ordered by batch number in the same way. An
// event for a product that a waiting file may yet make is kept, and applied once that
// file has made it (early.go). And what orders take after a file's upload is taken off
// that file's stock figure (holds.go).
package catalog
