package session

import (
	"context"

	"github.com/blindmatch/blindmatch/pkg/psi"
)

// maxStockAhead bounds the memory of the tables that a host builds while it waits.
const maxStockAhead = 64 << 20

// workAhead is what a host has done before its guests accept. Any field may be nil, but for key
// where the terms use tables.
type workAhead struct {
	key    *tableKey
	list   *keyList    // for the first rule
	sender *psi.Sender // for the first rule
}

// An aheadJob does that work in the background. Keys are needed anyway and are always finished;
// tags and tables are made only for as long as the wait lasts.
type aheadJob struct {
	work             workAhead
	err              error
	endWait, abandon context.CancelFunc
	done             chan struct{}
}

func startAhead(ctx context.Context, r *run, prepared *Prepared) *aheadJob {
	job := &aheadJob{done: make(chan struct{})}
	ctx, job.abandon = context.WithCancel(ctx)
	waiting, endWait := context.WithCancel(ctx)
	job.endWait = endWait
	if prepared != nil {
		job.work.key = prepared.key
	}
	go func() {
		defer close(job.done)
		job.err = job.work.do(ctx, waiting, r)
	}()
	return job
}

func (w *workAhead) do(ctx, waiting context.Context, r *run) (err error) {
	terms, rows := r.terms, r.input.rows()
	if terms.Task == Match {
		if w.list, err = readKeys(ctx, r.input.bindings[0], nil); err != nil {
			return err
		}
	}
	switch {
	case terms.Task == Match && terms.hostMayFollow():
		if w.sender, err = psi.NewSender(r.domain(0), w.list.keys, nil, rows); err != nil {
			return err
		}
		_ = w.sender.Prepare(waiting) // the run does what is left
	case terms.Scheme != "" && w.key == nil:
		if w.key, err = terms.Scheme.generateKey(ctx); err != nil {
			return err
		}
		width, count := r.input.value.width(), terms.Parties-1
		if terms.Task == Match {
			width = terms.width(rows, rows)
			count = min(rows, maxStockAhead/(2*width*w.key.CiphertextSize()))
		}
		_ = w.key.stock.Build(waiting, width, count, nil) // likewise
	}
	return nil
}

// collect ends the wait, and hands over the work.
func (job *aheadJob) collect(ctx context.Context) (workAhead, error) {
	job.endWait()
	select {
	case <-job.done:
		work := job.work
		job.work = workAhead{}
		return work, job.err
	case <-ctx.Done():
		return workAhead{}, context.Cause(ctx)
	}
}

func (job *aheadJob) drop() {
	job.abandon()
	<-job.done
}
