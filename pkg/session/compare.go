package session

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"slices"

	"github.com/blindmatch/blindmatch/pkg/eqproto"
)

// digestSize is how many bytes of a text's hash are compared.
const digestSize = 16

func (v value) width() int {
	if v.digest {
		return 8 * digestSize
	}
	return 8 * len(v.bytes)
}

func (r *run) compare(ctx context.Context, result *Result) (err error) {
	r.events.progress(StageComparing, 0, "Comparing")
	if r.terms.Ask == AskSecret {
		result.Report.Verdict, err = r.compareSecret(ctx)
		return err
	}
	number := r.input.value.bytes
	if r.input.value.digest {
		mac := hmac.New(sha256.New, r.derive("value", 0))
		mac.Write(number)
		number = mac.Sum(nil)[:digestSize]
	}
	own, err := eqproto.ValueFromBytes(number, r.input.value.width())
	if err != nil {
		return err
	}
	if r.hosts() {
		result.Report.Verdict, err = r.askGuests(ctx, own)
	} else {
		result.Report.Verdict, err = r.answerHost(ctx, own)
	}
	return err
}

// question is what the guest's answer lets the host learn, with the verdicts that it can give,
// in the order that numbers them on the wire.
func (t Terms) question() (eqproto.Question, []Verdict) {
	if t.showsOrder() {
		return eqproto.AskOrder, []Verdict{Less, Equal, Greater}
	}
	return eqproto.AskEqual, []Verdict{Equal, Different}
}

// askGuests goes on after a guest whose value differs: stopping would show the rest who it was.
func (r *run) askGuests(ctx context.Context, x eqproto.Value) (Verdict, error) {
	all := Equal
	for i, p := range r.peers {
		verdict, err := r.ask(ctx, p, x)
		if err != nil {
			return "", err
		}
		if verdict != Equal {
			all = verdict
		}
		r.events.progress(StageComparing, float64(i+1)/float64(len(r.peers)), "Comparing")
	}
	_, possible := r.terms.question()
	for _, p := range r.peers {
		if err := p.sendOutcome(ctx, slices.Index(possible, all.reversed())); err != nil {
			return "", err
		}
	}
	return all, nil
}

func (r *run) ask(ctx context.Context, p *peer, x eqproto.Value) (Verdict, error) {
	key := r.ahead.key
	if err := p.Send(ctx, key.public); err != nil {
		return "", err
	}
	table, err := key.stock.NewTable(ctx, x)
	if err != nil {
		return "", err
	}
	if err := p.Send(ctx, table.Bytes()); err != nil {
		return "", err
	}
	encoded, err := p.Recv(ctx)
	if err != nil {
		return "", err
	}
	question, _ := r.terms.question()
	answer, err := eqproto.ParseAnswer(key.PrivateKey, x.Width(), question, encoded)
	if err != nil {
		return "", p.violation(err)
	}
	verdict, err := answer.Verdict(ctx, key.PrivateKey)
	return verdictOf[verdict], p.engineError(err, eqproto.ErrProtocol)
}

var verdictOf = map[eqproto.Verdict]Verdict{
	eqproto.Less: Less, eqproto.Equal: Equal, eqproto.Greater: Greater, eqproto.Different: Different,
}

func (r *run) answerHost(ctx context.Context, y eqproto.Value) (Verdict, error) {
	host := r.peers[0]
	key, err := r.terms.Scheme.recvKey(ctx, host)
	if err != nil {
		return "", err
	}
	encoded, err := host.Recv(ctx)
	if err != nil {
		return "", err
	}
	table, err := eqproto.ParseTable(key, y.Width(), encoded)
	if err != nil {
		return "", host.violation(err)
	}
	question, possible := r.terms.question()
	answer, err := table.Answer(ctx, key, y, question)
	if err != nil {
		return "", host.engineError(err, eqproto.ErrProtocol)
	}
	if err := host.Send(ctx, answer.Bytes()); err != nil {
		return "", err
	}
	outcome, err := host.recvOutcome(ctx, len(possible)-1)
	return possible[outcome], err
}
