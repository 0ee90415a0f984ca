// Package wire holds the messages of the signaling API, which docs/signaling.md specifies.
package wire

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	// Version is the API version, which every reply carries.
	Version = 1
	// Prefix starts the path of every operation.
	Prefix = "/api/v1/"
	// MaxMessage is the size in bytes of the largest message.
	MaxMessage = 16 << 10
	// MaxRequest is the size in bytes of the largest request body.
	MaxRequest = 24 << 10
	// MaxReply is the size in bytes of the largest reply body.
	MaxReply = 2 << 20
	// MaxWait is the longest that a server holds a poll. Proxies often give up at 30 seconds.
	MaxWait = 25 * time.Second
)

// The operations, each the last element of a path.
const (
	OpClaim = "claim"
	OpJoin  = "join"
	OpSend  = "send"
	OpPoll  = "poll"
	OpDrop  = "drop"
	OpClose = "close"
	OpICE   = "ice"
)

// A Request is the body of any operation. Each operation reads only the fields it needs.
type Request struct {
	Slot   string `json:"slot,omitempty"`
	Token  string `json:"token,omitempty"`
	Epoch  string `json:"epoch,omitempty"`
	Lane   int    `json:"lane,omitempty"`
	Seq    int    `json:"seq,omitempty"`
	Data   []byte `json:"data,omitempty"`
	Cursor int    `json:"cursor,omitempty"`
	WaitMS int    `json:"wait_ms,omitempty"`
}

// A Reply is the body of any response.
type Reply struct {
	Version    int         `json:"blindmatch"`
	Error      Code        `json:"error,omitempty"`
	RetryAfter int         `json:"retry_after,omitempty"` // seconds
	Epoch      string      `json:"epoch,omitempty"`
	Lane       int         `json:"lane,omitempty"`
	Messages   []Message   `json:"messages,omitempty"`
	ICEServers []ICEServer `json:"ice_servers,omitempty"`
}

// A Message is one delivery. IDs rise within a slot's epoch.
type Message struct {
	ID   int    `json:"id"`
	Lane int    `json:"lane"`
	Data []byte `json:"data"`
}

// An ICEServer has the shape of the browser's RTCIceServer.
type ICEServer struct {
	URLs       []string `json:"urls"`
	Username   string   `json:"username,omitempty"`
	Credential string   `json:"credential,omitempty"`
}

// A Code names the reason for a refusal.
type Code string

// The reasons for a refusal.
const (
	BadRequest   Code = "bad_request"
	BadOrigin    Code = "bad_origin"
	OtherVersion Code = "other_version"
	NoSlot       Code = "no_slot"
	Taken        Code = "taken"
	Gone         Code = "gone"
	Full         Code = "full"
	TooLarge     Code = "too_large"
	RateLimited  Code = "rate_limited"
	Unavailable  Code = "unavailable"
)

// PublicSlot reports whether name is short enough to be read aloud, and so to be guessed.
func PublicSlot(name string) bool {
	return len(name) >= 6 && len(name) <= 9 && strings.Trim(name, "0123456789") == ""
}

// ValidSlot reports whether name is a public slot or a private one, which has a token's form.
func ValidSlot(name string) bool { return PublicSlot(name) || ValidToken(name) }

// ValidToken reports whether token is 32 lower-case hexadecimal digits.
func ValidToken(token string) bool {
	return len(token) == 32 && strings.Trim(token, "0123456789abcdef") == ""
}

// ValidICEURL reports whether u is a URL of RFC 7064 or RFC 7065 with one of the schemes.
func ValidICEURL(u string, schemes ...string) bool {
	scheme, rest, _ := strings.Cut(u, ":")
	address, query, hasQuery := strings.Cut(rest, "?")
	if hasQuery && (!strings.HasPrefix(scheme, "turn") || (query != "transport=udp" && query != "transport=tcp")) {
		return false
	}
	parsed, err := url.Parse("http://" + address)
	if err != nil || parsed.Host != address || parsed.Hostname() == "" || strings.HasSuffix(address, ":") {
		return false
	}
	port, err := strconv.ParseUint(cmp.Or(parsed.Port(), "3478"), 10, 16)
	return err == nil && port > 0 && slices.Contains(schemes, scheme)
}
