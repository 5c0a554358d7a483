package main

import (
	"fmt"
	"path/filepath"
	"strings"
)

func (a *app) printBanner() {
	var out strings.Builder
	row := func(name, value string) {
		if value != "" {
			fmt.Fprintf(&out, "  %-12s %s\n", name, value)
		}
	}
	out.WriteString("\nTend is running.\n\n")
	row("API", a.apiURL)
	row("Temporal UI", a.temporalUI)
	row("Temporal", a.temporal.Address)
	if a.store != nil {
		row("Database", a.databaseInWords())
		row("Messages", a.channelsInWords())
		if a.linkURL == "" {
			row("Links", "none in messages until TEND_PUBLIC_URL is set")
		}
	}
	if a.parts.api {
		row("Admin", a.adminEmail)
		if a.newAdminPassword != "" {
			row("Password", a.newAdminPassword+"  (shown this once)")
		}
		fmt.Fprintf(&out, "\nNext, open %s in a browser, sign in as the admin, and add a medication.\n", a.apiURL)
	}
	fmt.Println(out.String())
}

func (s settings) databaseInWords() string {
	if s.databaseURL != "" {
		return "PostgreSQL"
	}
	return "SQLite, " + filepath.Join(s.data, databaseFile)
}

func (a *app) channelsInWords() string {
	var channels []string
	switch {
	case a.slack.AppToken != "":
		channels = append(channels, "Slack (Socket Mode)")
	case a.slack.SigningSecret != "":
		channels = append(channels, "Slack (signed HTTP)")
	case a.slack.BotToken != "":
		channels = append(channels, "Slack (answers can't arrive without TEND_SLACK_APP_TOKEN or TEND_SLACK_SIGNING_SECRET)")
	}
	if a.mail != nil {
		channels = append(channels, "mail")
	}
	if a.push != nil {
		channels = append(channels, "push")
	}
	if len(channels) == 0 {
		return "the inbox only; docs/slack.md sets up Slack"
	}
	return strings.Join(append(channels, "the inbox"), ", ")
}
