display_information:
  name: Tend
  description: Reminders for care work that must not be forgotten
features:
  app_home:
    messages_tab_enabled: true
    messages_tab_read_only_enabled: false
  bot_user:
    display_name: Tend
    always_online: true
  slash_commands:
    - command: /tend
      description: Show today's doses
      usage_hint: today
      should_escape: false
oauth_config:
  scopes:
    bot:
      - chat:write
      - commands
      - im:history
      - im:write
      - reactions:read
      - users:read
      - users:read.email
settings:
  event_subscriptions:
    bot_events:
      - message.im
      - reaction_added
  interactivity:
    is_enabled: true
  socket_mode_enabled: true
