// Package outbox delivers changes to subscriptions. A delivery is a row that commits
// with its cause, and is sent at least once, in order for its subject.
//
// # Order
//
// A subject is what a change is about, such as one order. A subscription's unfinished
// deliveries about one subject form a subject queue, in order of id, and the column
// in_line says that a delivery is in its queue. The invariant is:
//
//	The head of a subject queue is pending or failed, and all behind it are waiting.
//
// Only a pending delivery is sent. So a delivery waits for the earlier ones with the same
// subscription and subject, and for no others. For one subscription:
//
//	id  subject  event            at first  once 1 is acknowledged
//	1   order/A  order.placed     pending   delivered
//	2   order/B  order.placed     pending   pending
//	3   order/A  order.paid       waiting   pending
//	4   order/A  order.cancelled  waiting   waiting
//
// If 1 runs out of retries instead, it becomes failed, and the dialect's [Ending] says
// whether it leaves the queue or goes on holding up 3 and 4. A redrive of 1 puts it back
// at the head, followed by whichever of 3 and 4 were delivered in the meantime, so that
// the receiver ends on the latest state.
//
// A subscription that uses an inbox has no queues. Its deliveries have the status inbox
// until the subscriber acknowledges them, in any order.
//
// # Leases
//
// [Outbox.Run] starts a worker for each subscription that has a delivery due. The worker
// leases deliveries in one write, makes an attempt at each outside any transaction, and
// records the outcomes in a later write.
//
// A leased delivery stays pending. Its column sending is true, and its due_at is the end
// of the lease, a little after the attempt would time out. It follows that:
//
//   - Nobody else claims it while the lease lasts, since it is not due.
//   - If the worker dies, it comes due by itself and is sent again.
//   - The value of due_at identifies the lease, and only its holder may reschedule it.
//   - Clearing sending, as a redrive does, revokes the lease. The attempt in flight is
//     still recorded, but leaves a delivery that was queued again where it is.
//
// Say a worker leases a delivery until 12:00:30, and stalls. At 12:00:30 another replica
// leases it until 12:01:00. The first worker then reports a failure: its attempt is
// recorded, but due_at is no longer 12:00:30, so the delivery is left to the second.
//
// # Slots
//
// Each request in flight holds one of its URL's [MaxInFlight] slots. A worker leases
// only as many deliveries as it has slots for, so no lease runs out in a wait for one.
// A slot is given back when its attempt ends, or when the write that was to lease it fails.
//
// # Waking
//
// A success says that an outage may be over, so it gives an early try to deliveries that are
// waiting out a backoff, until maxWoken are on one. Each of those that succeeds wakes more,
// and so the backlog drains at the receiver's own pace. An early try is extra, and there is one
// to a backoff: if it fails, the delivery is due when it was before, and no success wakes it
// again until it has failed on schedule.
//
// # Long work
//
// All shops share the writer, so work that grows with a backlog is done in steps of a write
// each. What would do harm if it were left half done is [LongWork]: a reset, which fits a
// queue to a changed subscription, and queueing what followed a redriven delivery. During a
// reset the subject queues may break their invariant, so the subscription is not sent to.
package outbox
