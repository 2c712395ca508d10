package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"hash"
	"io"
)

// ErrNotJSONObject is what [Scan] says of a file of another kind.
var ErrNotJSONObject = errors.New("it is not a JSON object")

// Scan reads a saved sweep as a stream, with its members in any order. It
// hands each point to keep, on one line, and returns the object without them.
func Scan(r io.Reader, keep func(record []byte) error) (head []byte, err error) {
	in := json.NewDecoder(r)
	if token, err := in.Token(); err != nil || token != json.Delim('{') {
		return nil, ErrNotJSONObject
	}
	members := map[string]json.RawMessage{}
	for in.More() {
		token, err := in.Token()
		if err != nil {
			return nil, err
		}
		var value json.RawMessage
		name, _ := token.(string)
		if name == "points" {
			err = scanPoints(in, keep)
		} else if err = in.Decode(&value); err == nil {
			members[name] = value
		}
		if err != nil {
			return nil, err
		}
	}
	if _, err := in.Token(); err != nil {
		return nil, err
	}
	if _, err := in.Token(); err != io.EOF {
		return nil, errors.New("more text follows its end")
	}
	return json.Marshal(members)
}

func scanPoints(in *json.Decoder, keep func(record []byte) error) error {
	if token, err := in.Token(); err != nil {
		return err
	} else if token != json.Delim('[') {
		return errors.New("points is not a list")
	}
	var point json.RawMessage
	var line bytes.Buffer
	for in.More() {
		if err := in.Decode(&point); err != nil {
			return err
		}
		line.Reset()
		if err := json.Compact(&line, point); err != nil {
			return err
		}
		if err := keep(line.Bytes()); err != nil {
			return err
		}
	}
	_, err := in.Token()
	return err
}

// Checksum is that of a shard. It is of the values in the JSON and not of their
// spelling, so a shard may pass through an editor or a formatter.
type Checksum struct{ hash hash.Hash }

// NewChecksum returns the checksum of nothing.
func NewChecksum() *Checksum { return &Checksum{sha256.New()} }

// Add takes in a JSON value.
func (c *Checksum) Add(text []byte) error {
	var value any // members that this version does not know count too
	if err := json.Unmarshal(text, &value); err != nil {
		return err
	}
	return json.NewEncoder(c.hash).Encode(value)
}

// Finish takes in some plain text, and returns the sum.
func (c *Checksum) Finish(text string) string {
	io.WriteString(c.hash, text)
	return hex.EncodeToString(c.hash.Sum(nil)[:16])
}
