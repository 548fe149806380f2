// Package order places orders and moves them through their statuses.
//
// # Statuses
//
// The statuses have an order, and compare as numbers:
//
//	placed < preparing < dispatched < delivered < cancelled
//
// An order may skip any of them. Cancelled is final: it ends the holds on goods that
// have not left, and takes the order out of its customer's counts. Every move
// goes through storedOrder.move, and each sender adds a rule of its own:
//
//   - A connector's event (ChangeStatus) moves an order forward at any time, and
//     back only as told below.
//   - A channel's message (Sold.Move) never moves it back.
//   - The owner (Service.SetStatus) moves it either way, and is never late.
//   - Service.Cancel cancels it only until it has been delivered.
//
// # Late statuses
//
// Events may arrive in any order, so an order's guard keeps At, the latest time at
// which it was given a status or was said to have it still. A move forward with no
// time of its own counts as of when it came. The invariant is that an event moves an
// order back only if it is dated after At, and that no event lowers At.
// So a late event cannot undo a newer one, though a real correction can:
//
//	event              outcome           status      At
//	dispatched, 10:05  applied           dispatched  10:05
//	preparing,  10:00  skipped as stale  dispatched  10:05
//	dispatched, 10:20  skipped           dispatched  10:20
//	preparing,  10:10  skipped as stale  dispatched  10:20
//	preparing,  10:30  applied           preparing   10:30
//
// The owner's move sets At to now, even if a sender's clock had put it ahead.
package order
