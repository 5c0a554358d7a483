paths:
  /api/medications:
    post:
      tags: [Medications]
      summary: Add a medication
      description: Needs name, dose and unit. With no reminders, it is taken as needed.
      requestBody: {$ref: "#/components/requestBodies/Medication"}
      responses:
        "201": {$ref: "#/components/responses/Medication"}
        default: &problem {$ref: "#/components/responses/Problem"}
    get:
      tags: [Medications]
      summary: List my medications
      responses:
        "200":
          description: Oldest first
          content:
            application/json:
              schema:
                type: object
                required: [medications, totalCount]
                properties:
                  medications: {type: array, items: {$ref: "#/components/schemas/Medication"}}
                  totalCount: {type: integer}
        default: *problem
  /api/medications/{id}:
    parameters: &id [{$ref: "#/components/parameters/Number"}]
    get:
      tags: [Medications]
      summary: Read a medication
      responses: &medication
        "200": {$ref: "#/components/responses/Medication"}
        default: *problem
    patch:
      tags: [Medications]
      summary: Edit a medication
      description: Fields left out stay. A list of reminders replaces the one before.
      requestBody: {$ref: "#/components/requestBodies/Medication"}
      responses: *medication
    delete:
      tags: [Medications]
      summary: Stop a medication, and keep its history
      responses:
        "204": {description: Stopped}
        default: *problem
  /api/medications/{id}/doses:
    parameters: *id
    post:
      tags: [Doses]
      summary: Record an extra or as-needed dose
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                amount: {type: number, description: "The medication's dose by default. Required beside a pattern."}
                occurredAt: &time {$ref: "#/components/schemas/Time"}
                notes: &note {type: string, nullable: true, maxLength: 2000}
      responses:
        "201": {$ref: "#/components/responses/AnsweredDose"}
        default: *problem
  /api/medications/{id}/refills:
    parameters: *id
    post:
      tags: [Medications]
      summary: Add to the stock, and arm the refill warning again
      requestBody:
        content:
          application/json:
            schema: {type: object, required: [amount], properties: {amount: {type: number}, refillWarningDays: {type: integer}}}
      responses:
        "201": {$ref: "#/components/responses/Medication"}
        default: *problem
  /api/doses:
    get:
      tags: [Doses]
      summary: List my doses, today's by default
      parameters:
        - {name: from, in: query, schema: &date {$ref: "#/components/schemas/Date"}}
        - {name: to, in: query, schema: *date}
        - {name: format, in: query, schema: {type: string, enum: [json, csv]}}
      responses:
        "200": {$ref: "#/components/responses/Doses"}
        default: *problem
  /api/doses/{id}:
    parameters: *id
    get:
      tags: [Doses]
      summary: Read a dose
      responses:
        "200":
          description: The dose
          content: {application/json: {schema: {$ref: "#/components/schemas/Dose"}}}
        default: *problem
  /api/doses/{id}/take:
    parameters: *id
    post:
      tags: [Doses]
      summary: Record a dose as taken
      requestBody:
        content: {application/json: {schema: {type: object, properties: {occurredAt: *time, notes: *note}}}}
      responses: &answered
        "200": {$ref: "#/components/responses/AnsweredDose"}
        default: *problem
  /api/doses/{id}/skip:
    parameters: *id
    post:
      tags: [Doses]
      summary: Record a dose as skipped
      requestBody:
        content: {application/json: {schema: {type: object, properties: {occurredAt: *time, reason: *note}}}}
      responses: *answered
  /api/doses/{id}/snooze:
    parameters: *id
    post:
      tags: [Doses]
      summary: Put off a dose's follow-up and miss
      requestBody:
        content: {application/json: {schema: {type: object, properties: {minutes: {type: integer, minimum: 1, maximum: 720, default: 15}}}}}
      responses: *answered
  /api/doses/{id}/undo:
    parameters: *id
    post:
      tags: [Doses]
      summary: Take back a taken or skipped
      responses: *answered
components:
  requestBodies:
    Medication:
      content:
        application/json:
          schema:
            type: object
            properties: &medication_fields
              name: {type: string, maxLength: 200}
              dose: {type: number, description: "Above 0, at most 1000000, up to 4 decimals"}
              unit: {type: string, maxLength: 50}
              notes: *note
              startDate: &maybe_date {type: string, format: date, nullable: true}
              endDate: *maybe_date
              stock: {type: number, nullable: true, description: "What is left, in the medication's unit"}
              refillWarningDays: {type: integer, minimum: 0, maximum: 365, default: 7}
              reminders:
                type: array
                maxItems: 48
                items:
                  type: object
                  required: [label, time]
                  properties:
                    id: {type: integer}
                    label: {type: string, maxLength: 100}
                    time: {type: string, example: "8:30 pm"}
                    followUpMinutes: {type: integer, minimum: 1, maximum: 720, default: 30}
                    weekdays: {type: array, items: {type: string, example: mon}, description: Every day by default}
                    everyDays: {type: integer, minimum: 1, maximum: 365}
                    startDate: *date
                    share: {oneOf: [{type: number}, {type: string, example: 1/3}], description: Its part of a pattern's daily total}
  responses:
    Medication:
      description: The medication
      content: {application/json: {schema: {$ref: "#/components/schemas/Medication"}}}
    Doses:
      description: In order of time
      content:
        text/csv: {}
        application/json:
          schema:
            type: object
            required: [from, to, doses]
            properties:
              from: *date
              to: *date
              doses: {type: array, items: {$ref: "#/components/schemas/Dose"}}
    AnsweredDose:
      description: The dose as it now stands
      content:
        application/json:
          schema:
            type: object
            required: [id, status, logId, deduped]
            properties:
              <<: &dose_fields
                id: {type: integer}
                medicationId: {type: integer, nullable: true}
                reminderId: {type: integer, nullable: true}
                name: {type: string}
                label: {type: string}
                amount: {type: number, nullable: true}
                unit: {type: string, nullable: true}
                patternDay: {type: integer}
                origin: {type: string, enum: [planned, reported, unlinked, extra]}
                status: {$ref: "#/components/schemas/DoseStatus"}
                date: *date
                scheduledFor: *time
                followUpAt: *time
                missAt: *time
                snoozes: {type: integer}
                notReminded: {type: boolean}
                answeredAt: {type: string, format: date-time, nullable: true}
                minutesLate: {type: integer, nullable: true}
                notes: *note
              logId: {type: integer}
              deduped: {type: boolean, description: "It had this outcome already, and nothing was logged"}
  schemas:
    Medication:
      type: object
      required: [id, name, dose, unit, notes, reminders, createdDate, modifiedDate]
      properties:
        <<: *medication_fields
        id: {type: integer}
        daysLeft: {type: integer, nullable: true}
        createdDate: *time
        modifiedDate: *time
    DoseStatus: {type: string, enum: [scheduled, reminded, taken, skipped, missed, cancelled]}
    Dose:
      type: object
      required: [id, name, label, amount, status, date, scheduledFor, answeredAt]
      properties: *dose_fields
