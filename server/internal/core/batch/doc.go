// Package batch imports uploaded catalog files in the background.
//
// An upload is surveyed, stored and queued before it is acknowledged. A worker then
// claims the batch, has the [Reader] turn its file into rows, checks each [Row], and
// writes them to the catalog a chunk at a time. A shop's batches run one at a time,
// the oldest first.
//
// # Leases and resuming
//
// A claim is a lease: the batch's leased_until, before which no other worker takes
// it. Every chunk commits together with the batch's counts of rows and a renewed
// lease, so the counts are always exactly what has been written. The same file and
// options always give the same rows, so a worker resumes by passing over as many
// as are counted.
//
// The invariant is that each row is written once. A worker that has stalled may
// wake after its lease has ended, so each of its commits first checks that the lease
// and the counts are as it left them. For example:
//
//	worker A claims the batch    0 rows done
//	A commits two chunks         400 rows done; each commit renews the lease
//	A stalls; the lease ends
//	worker B claims the batch    B passes over 400 rows, and goes on from row 401
//	A wakes with rows 401-600    the lease is not the one it left, so A writes nothing
//
// A hub that is stopping gives its leases up, so that the next start need not wait.
// If the database is unavailable, the lease is left to end. Any other fault in the
// hub fails the batch as retriable, and a retry resumes it in the same way.
//
// # Undo
//
// With each chunk, the catalog stores what it replaced. An undo is a batch with no file, which
// waits its turn and holds a lease like any other. Its rows are the import's writes, which
// [catalog.Undo] takes back.
package batch
