package notify_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/notify"
)

func TestALinkThatLeadsNowhereGivesWayToWhatToDoInstead(t *testing.T) {
	m := notify.Message{Title: "Join", Note: "For 14 days.", Link: "/invite", WithoutLink: "Ask Ann."}
	for _, nowhere := range []string{"", "http://0.0.0.0:3000", "http://[::]:3000", "http://:3000"} {
		require.Equal(t, "Join\nFor 14 days.\nAsk Ann.", m.At(nowhere).Text(), nowhere)
	}
	require.Equal(t, "Join\nFor 14 days.\nhttp://192.168.1.5:3000/invite", m.At("http://192.168.1.5:3000").Text())
}
