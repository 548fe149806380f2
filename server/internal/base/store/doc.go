// Package store runs transactions: reads on a pool, and writes through a writer
// that commits all waiting work as a group. The SQL itself lives with the rules,
// and keeps to what SQLite and PostgreSQL have in common.
//
// # Group commit
//
// Most of a small write's cost is its fsync, so writes share one. Each call of
// [DB.Write] is a job. A writer begins a transaction, runs one job, and then runs
// the jobs that are already waiting, each under a savepoint. It commits when none
// is waiting or the group's time is up; it never waits for more work.
//
// The invariant is that each job behaves as a transaction of its own. Write returns
// nil only once the job is durable, a job that fails is undone alone, and the jobs
// of one shop never overlap. With jobs A, B and C, of which B fails:
//
//	BEGIN
//	  A
//	  SAVEPOINT; B; ROLLBACK TO; RELEASE
//	  SAVEPOINT; C; RELEASE
//	COMMIT
//
// All three calls return after the commit: A and C with nil, and B with its error.
// The first job needs no savepoint, since there is nothing before it to keep: if it
// fails, the group ends there. If the commit fails or the connection is lost, every
// job of the group gets that error. Watchers and [DB.OnTally] hear of a group only
// once it has committed.
//
// SQLite has one writer, whose groups mix shops. PostgreSQL has several, and other
// replicas have theirs. There a shop's jobs all go to one writer, and a group is one
// shop's and holds that shop's advisory lock. Holding only one, it cannot deadlock
// on them.
//
// # Restores
//
// [TakeRestore] tells a hub, once, that its database has been put back to an earlier
// state. A SQLite backup is known by its journal mode, and a PostgreSQL database by not
// being where a hub last found it. A copy of the files themselves shows neither, and
// needs [MarkRestored].
//
// # Secrets
//
// A secret is stored as a [Secret]: [Tx.Encrypt] makes one, and [DB.Decrypt] reads it where it
// is used. Its column is named in secretColumns, which is all that it takes for the first
// encryption, [ChangeKey] and [DropSecrets] to reach it.
//
// The invariant is that every secret is under the database's one key, or plain if it has none.
// A change of key rewrites them all in one transaction, with the row that tells which key it is.
// Encrypt reads that row, under a lock that the change must wait for. So a replica that was left
// running with the old key can store no secret, and Decrypt gives it none. The rest of its work goes on.
package store
