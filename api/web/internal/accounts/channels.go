package accounts

import (
	"html/template"
	"slices"

	"tend/api/web/internal/kit"
	"tend/internal/fault"
	"tend/models/messages"
)

var kindNames = map[messages.Channel]string{
	messages.ChannelSlack: "Slack", messages.ChannelMail: "Mail", messages.ChannelPush: "Push",
	messages.ChannelWebPush: "Notifications", messages.ChannelSMS: "Texts", messages.ChannelVoice: "Calls",
}

// channelsView is the part of Settings that says how a person is reached.
type channelsView struct {
	Channels  []channelRow
	Reachable bool
	HasPhones bool
	// Removed are the built-in kinds that she can bring back.
	Removed []kit.Option
	PushURL string
	PushQR  template.URL
}

type channelRow struct {
	messages.ShownChannel
	KindName string
}

// Path is where its forms go.
func (c channelRow) Path() string { return "/settings/channels/" + string(c.ID) }

func (h handlers) channelsOf(v *kit.Visit) (view channelsView, err error) {
	list, err := h.Messages.Channels(v.Ctx, v.User)
	if err != nil {
		return view, err
	}
	for _, c := range list {
		view.Channels = append(view.Channels, channelRow{c, kindNames[c.Kind]})
	}
	for _, kind := range h.Messages.SetUp() {
		if view.HasPhones = view.HasPhones || kind.IsPhone(); kind.IsBuiltIn() && !slices.ContainsFunc(list, func(c messages.ShownChannel) bool { return c.Kind == kind }) {
			view.Removed = append(view.Removed, kit.Option{Value: string(kind), Label: kindNames[kind]})
		}
	}
	reach, err := v.ReachOf(v.User)
	if view.Reachable = reach[v.User.ID].Enough(v.User); err != nil || h.Push == nil {
		return view, err
	}
	view.PushURL = h.Push.TopicURL(v.User.PushTopic)
	view.PushQR, err = kit.QR(view.PushURL)
	return view, err
}

const channelsPath = "/settings#channels"

func channelID(v *kit.Visit) messages.Channel { return messages.Channel(v.Param("id")) }

// addBrowser also sends a test, so that she sees at once whether it rings.
func (h handlers) addBrowser(v *kit.Visit) error {
	subscription := &messages.Subscription{Endpoint: v.Text("endpoint")}
	if subscription.Endpoint == "" {
		return fault.New(fault.Invalid, "Notifications need JavaScript, which is off in this browser.")
	}
	subscription.Keys.P256dh, subscription.Keys.Auth = v.Text("p256dh"), v.Text("auth")
	in := messages.ChannelInput{Kind: string(messages.ChannelWebPush), Subscription: subscription}
	in.Label = v.OptionalText("label")
	added, err := h.Messages.AddChannel(v.Ctx, v.User.ID, in)
	if err != nil {
		return err
	}
	if _, err = h.Messages.TestChannel(v.Ctx, v.User.ID, added.ID); fault.Is(err, fault.RateLimited) {
		return v.Finish(nil, v.CameFrom(channelsPath), "Notifications are on in this browser.")
	}
	return v.Finish(err, v.CameFrom(channelsPath), "Notifications are on in this browser. A test is on its way.")
}

func (h handlers) addChannel(v *kit.Visit) error {
	added, err := h.Messages.AddChannel(v.Ctx, v.User.ID, messages.ChannelInput{Kind: v.Text("kind"), Phone: v.Text("phone")})
	if err == nil && !added.Confirmed && added.Kind != messages.ChannelSlack {
		return v.Finish(nil, channelsPath, "A six-digit code is on its way. Enter it below.")
	}
	return v.Finish(err, channelsPath, "Tend will reach you there.")
}

func (h handlers) saveChannel(v *kit.Visit) error {
	in := messages.ChannelChoices{UrgentOnly: new(v.Ticked("urgent_only")), ShowDetails: new(v.Ticked("show_details"))}
	_, err := h.Messages.UpdateChannel(v.Ctx, v.User.ID, channelID(v), in)
	return v.Finish(err, channelsPath, "Your choices are saved.")
}

func (h handlers) confirmChannel(v *kit.Visit) error {
	_, err := h.Messages.ConfirmChannel(v.Ctx, v.User.ID, channelID(v), messages.ConfirmInput{Code: v.Text("code")})
	return v.Finish(err, channelsPath, "Confirmed. Tend will reach you there.")
}

func (h handlers) testChannel(v *kit.Visit) error {
	_, err := h.Messages.TestChannel(v.Ctx, v.User.ID, channelID(v))
	return v.Finish(err, channelsPath, "It is on its way. If it does not arrive, reload this page to see why.")
}

func (h handlers) removeChannel(v *kit.Visit) error {
	return v.Finish(h.Messages.RemoveChannel(v.Ctx, v.User.ID, channelID(v)), channelsPath, "Tend no longer sends reminders or alerts there.")
}
