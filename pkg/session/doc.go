// Package session runs one Blindmatch between a host and up to nine guests, over any ordered
// message connection: terms, consent, the match or comparison, and the result.
//
// The host calls [NewHost] and [Host.Run]. A guest calls [Join], shows [Terms.Disclosure] to its
// user, and calls [Offer.Accept] or [Offer.Decline]. [Try] plays every party in one process.
//
//	Host                                  Guest
//	        <------- versions ------->
//	        -------- terms ---------->    nothing of the guest's has left yet
//	        <------- acceptance ------
//	        -------- start ---------->    once every guest has accepted
//	        <------- engine --------->    once for each rule, or for the value
//	        <------- shared columns ->
//	        <------- transcript hash >
//
// The connection must be confidential and authenticated: the terms, the result and the shared
// columns cross it as they are. Parties are assumed to follow the protocol, though every message is
// validated. [Terms.Disclosure] says who learns what.
//
// Parties are numbered: the host is 0, and the guests count from 1 in the order of their seats.
package session
