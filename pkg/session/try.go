package session

import (
	"cmp"
	"context"
	"errors"
	"sync"
)

// Try plays every party in this process, with the real protocol. The first input is the host's,
// and the results are in the order of the inputs. Terms that name no number of parties take it
// from the inputs. OnEvent gets the events of every party.
func Try(ctx context.Context, terms Terms, opts Options, inputs ...Input) ([]*Result, error) {
	if terms.Parties = cmp.Or(terms.Parties, len(inputs)); len(inputs) < 2 || terms.Parties != len(inputs) {
		return nil, badTerms("the run needs an input for each of its %d parties, and has %d", max(terms.Parties, 2), len(inputs))
	}
	if onEvent := opts.OnEvent; onEvent != nil {
		var mu sync.Mutex
		opts.OnEvent = func(e Event) {
			mu.Lock()
			defer mu.Unlock()
			onEvent(e)
		}
	}
	host, err := NewHost(ctx, terms, inputs[0], opts)
	if err != nil {
		return nil, err
	}
	results, errs := make([]*Result, len(inputs)), make([]error, len(inputs))
	var seats []Seat
	var guests sync.WaitGroup
	for party := firstGuest; party < len(inputs); party++ {
		near, far := Pipe()
		seats = append(seats, Direct(near))
		guests.Go(func() {
			var offer *Offer
			if offer, errs[party] = Join(ctx, far, Options{OnEvent: opts.OnEvent}); errs[party] == nil {
				defer offer.Close()
				results[party], errs[party] = offer.Accept(ctx, inputs[party])
			}
		})
	}
	results[hostParty], errs[hostParty] = host.Run(ctx, seats...)
	guests.Wait()

	// The party at fault has the cause. The others know only that it stopped.
	var known *Error
	if errors.As(errs[hostParty], &known) && errs[known.Party] != nil && known.Code != CodeProtocol {
		return nil, errs[known.Party]
	}
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	return results, nil
}
