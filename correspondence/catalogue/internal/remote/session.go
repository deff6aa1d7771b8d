package remote

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/child"
	"github.com/lockstep-mm/lockstep/internal/text/words"
)

const (
	// maxBatch is the most questions on one line, so that a slow machine is not taken to hang.
	maxBatch = 1000
	// maxLine is the most bytes in a line of the machine's.
	maxLine = 64 << 20
	// maxKnown is about the most bytes of answers that a session keeps for the next program.
	maxKnown = 32 << 20

	flushHint = ": it may have forgotten to flush its standard output after a line"
)

// A session is one process of a machine, with the answers that it has given. It serves
// one program at a time, and after an error none.
type session struct {
	process  *child.Process
	output   *bufio.Reader
	patience *child.Patience
	hello    hello
	batches  int // how many have been sent
	request  []byte
	line     []byte

	texts
	known map[question]*answer
}

// open starts a machine and greets it.
func open(ctx context.Context, command []string, patience *child.Patience) (*session, error) {
	p, err := child.Start(command)
	if err != nil {
		return nil, err
	}
	s := &session{process: p, output: bufio.NewReaderSize(p.Out, 64<<10), patience: patience}
	s.forget()
	s.request = fmt.Appendf(nil, `{"protocol":%d}`, version)
	return s, s.exchange(ctx, func(line []byte) (err error) {
		s.hello, err = parseHello(line)
		return err
	})
}

func (s *session) forget() { s.texts, s.known = newTexts(), map[question]*answer{} }

// exchange sends the request, and gives the reply to read.
func (s *session) exchange(ctx context.Context, read func(line []byte) error) error {
	hint := flushHint
	if s.batches > 1 { // it has flushed both kinds of answer
		hint = ""
	}
	return s.patience.Await(ctx, s.process, hint, func() error {
		// If the machine has ended, the read fails too, or gives its last words.
		_, _ = s.process.In.Write(append(s.request, '\n'))
		switch err := s.readLine(); {
		case err == nil:
			return read(s.line)
		case errors.Is(err, bufio.ErrBufferFull):
			return fmt.Errorf("it printed a line of over %d MiB", maxLine>>20)
		}
		if err := s.process.Ended(); err != nil {
			return err
		}
		return errors.New("it ended before it had answered")
	})
}

// readLine sets s.line, unless the output ends first or the line is too long.
func (s *session) readLine() error {
	s.line = s.line[:0]
	for {
		part, err := s.output.ReadSlice('\n')
		s.line = append(s.line, part...)
		if !errors.Is(err, bufio.ErrBufferFull) || len(s.line) > maxLine {
			return err
		}
	}
}

// ask puts the questions to the machine, and adds its answers to those known.
func (s *session) ask(ctx context.Context, questions []question) error {
	for batch := range slices.Chunk(questions, maxBatch) {
		s.batches++
		s.request = fmt.Appendf(s.request[:0], `{"id":%d,"questions":[`, s.batches)
		for i, q := range batch {
			if i > 0 {
				s.request = append(s.request, ',')
			}
			s.request = s.appendQuestion(s.request, q)
		}
		s.request = append(s.request, "]}"...)
		if err := s.exchange(ctx, func(line []byte) error { return s.learn(batch, line) }); err != nil {
			return err
		}
	}
	return nil
}

// learn reads the reply to a batch.
func (s *session) learn(batch []question, line []byte) error {
	var reply struct {
		ID      int
		Answers json.RawMessage
	}
	if json.Unmarshal(line, &reply) != nil || reply.ID != s.batches || reply.Answers == nil {
		return fmt.Errorf(`want a line {"id":%d,"answers":[...]}, but it printed %s`, s.batches, quote(line))
	}
	items := elements(reply.Answers)
	if len(items) != len(batch) {
		return fmt.Errorf("it gave %s to %s: %s",
			words.Count(len(items), "answer"), words.Count(len(batch), "question"), quote(line))
	}
	answers := make([]answer, len(batch))
	for i, q := range batch {
		var ok bool
		if answers[i], ok = s.parseAnswer(q.topic, items[i]); !ok {
			return fmt.Errorf("its answer to %s is %s: want %s", s.show(q), quote(items[i]), topics[q.topic].want)
		}
		s.known[q] = &answers[i]
		s.bytes += 2*entryBytes + 12*len(answers[i].states)
	}
	return nil
}

// show is q, for a message.
func (s *session) show(q question) string { return quote(s.appendQuestion(nil, q)) }
