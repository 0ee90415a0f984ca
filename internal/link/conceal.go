package link

import (
	"fmt"
	"strings"
)

// relayCandidate returns a relay candidate with nothing of this machine in it, and "" for any other
// line. The related address is this side's public one, and some stacks derive the foundation from the
// private one, so the line is built anew from the relay's own details.
func relayCandidate(line string) string {
	f := strings.Fields(line)
	if len(f) < 8 || !strings.HasPrefix(f[0], "candidate:") || f[6] != "typ" || f[7] != "relay" {
		return ""
	}
	port := f[5]
	return fmt.Sprintf("candidate:%s %s typ relay raddr 0.0.0.0 rport 0", port, strings.Join(f[1:6], " "))
}

// withoutAddresses returns a session description that names no address. Candidates travel apart
// from it, and ICE ignores the other addresses.
func withoutAddresses(sdp string) string {
	var b strings.Builder
	for line := range strings.Lines(sdp) {
		f := strings.Fields(line)
		switch {
		case strings.HasPrefix(line, "a=candidate:"), strings.HasPrefix(line, "a=end-of-candidates"),
			strings.HasPrefix(line, "a=rtcp:"):
		case strings.HasPrefix(line, "c="):
			b.WriteString("c=IN IP4 0.0.0.0\r\n")
		case strings.HasPrefix(line, "o=") && len(f) >= 3:
			fmt.Fprintf(&b, "o=- %s %s IN IP4 0.0.0.0\r\n", f[1], f[2])
		default:
			b.WriteString(line)
		}
	}
	return b.String()
}
