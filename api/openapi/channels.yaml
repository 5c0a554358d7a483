paths:
  /api/users/me/channels:
    get:
      tags: [Channels]
      summary: My channels, in the order in which they are tried
      responses:
        "200":
          description: The channels
          content:
            application/json:
              schema:
                type: object
                required: [data, reachable]
                properties:
                  data: {type: array, items: {$ref: "#/components/schemas/Channel"}}
                  reachable: {type: boolean, description: "A confirmed channel takes my reminders, or for a midwife, her pages"}
        default: {$ref: "#/components/responses/Error"}
    post:
      tags: [Channels]
      summary: Add a browser or a phone number, or bring back Slack, mail or the ntfy topic
      description: A browser is confirmed at once. A number or topic is sent a six-digit code.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [kind]
              properties:
                kind: &kind {type: string, enum: [slack, mail, push, web_push, sms, voice]}
                phone: {type: string, description: For sms and voice}
                subscription:
                  type: object
                  description: For web_push
                  required: [endpoint, keys]
                  properties:
                    endpoint: {type: string, maxLength: 2000}
                    keys: {type: object, required: [p256dh, auth], properties: {p256dh: {type: string}, auth: {type: string}}}
                label: &label {type: string, maxLength: 100}
                urgent_only: &urgent {type: boolean, description: It takes only urgent pages}
                show_details: &details {type: boolean, description: A text or call may name a medicine or a finding}
      responses:
        "201": {$ref: "#/components/responses/Channel"}
        default: {$ref: "#/components/responses/Error"}
  /api/users/me/channels/push-key:
    get:
      tags: [Channels]
      summary: The key that a browser subscribes with
      responses:
        "200":
          description: A P-256 public key, in URL-safe base64
          content: {application/json: {schema: {type: object, required: [key], properties: {key: {type: string}}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/users/me/channels/{id}:
    patch:
      tags: [Channels]
      summary: Change a channel
      parameters: &id [{$ref: "#/components/parameters/UUID"}]
      requestBody:
        content:
          application/json:
            schema: {type: object, properties: {label: *label, urgent_only: *urgent, show_details: *details}}
      responses: &changed
        "200": {$ref: "#/components/responses/Channel"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      tags: [Channels]
      summary: Stop using a channel
      parameters: *id
      responses:
        "204": {description: Removed}
        default: {$ref: "#/components/responses/Error"}
  /api/users/me/channels/{id}/confirm:
    post:
      tags: [Channels]
      summary: Confirm a number or topic with its code
      parameters: *id
      requestBody:
        content: {application/json: {schema: {type: object, required: [code], properties: {code: {type: string}}}}}
      responses: *changed
  /api/users/me/channels/{id}/test:
    post:
      tags: [Channels]
      summary: Send a test, or to an unconfirmed number or topic, a new code
      description: Its outcome becomes the channel's last_result.
      parameters: *id
      responses:
        "202": {$ref: "#/components/responses/Channel"}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/admin/unreachable:
    get:
      tags: [Channels]
      summary: The active accounts that no confirmed channel reaches (admin)
      responses:
        "200":
          description: Oldest first
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties:
                  data:
                    type: array
                    items:
                      type: object
                      required: [id, email, name, role]
                      properties: {id: {type: string}, email: {type: string}, name: {type: string}, role: {type: string}}
        default: {$ref: "#/components/responses/V1Error"}
  /push/answers:
    post:
      tags: [Channels]
      summary: A press on a notification's button
      description: The notification has the token, which answers only that message, for 48 hours.
      security: []
      requestBody:
        content:
          application/json:
            schema: {type: object, required: [token, action], properties: {token: {type: string}, action: {type: string}}}
      responses:
        "200":
          description: changed is false if it had been answered already
          content: {application/json: {schema: {type: object, required: [changed], properties: {changed: {type: boolean}}}}}
        default: {$ref: "#/components/responses/Error"}
  /twilio/messages:
    post:
      tags: [Channels]
      summary: A text to Tend's number
      security: &signed [{twilioSignature: []}]
      responses: &twiml
        "200": {description: TwiML, content: {text/xml: {}}}
        default: {$ref: "#/components/responses/Error"}
  /twilio/status:
    post:
      tags: [Channels]
      summary: What became of a text or call
      security: *signed
      responses: *twiml
  /twilio/keys:
    post:
      tags: [Channels]
      summary: A key pressed during a call
      security: *signed
      responses: *twiml
components:
  securitySchemes:
    twilioSignature: {type: apiKey, in: header, name: X-Twilio-Signature}
  schemas:
    Channel:
      type: object
      required: [id, kind, label, phone, confirmed, urgent_only, show_details, last_result]
      properties:
        id: {type: string}
        kind: *kind
        label: {type: string}
        phone: {type: string, nullable: true}
        confirmed: {type: boolean}
        urgent_only: *urgent
        show_details: *details
        last_result:
          type: object
          nullable: true
          required: [at, ok, error]
          properties: {at: {$ref: "#/components/schemas/Time"}, ok: {type: boolean}, error: {type: string, nullable: true}}
  responses:
    Channel:
      description: The channel
      content: {application/json: {schema: {$ref: "#/components/schemas/Channel"}}}
