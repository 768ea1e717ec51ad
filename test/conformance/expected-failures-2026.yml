server:
  # It sends answers with no requestState, and warns unless they are used. Answers to a question
  # that was never asked count for nothing here, or a first call could confirm itself.
  - input-required-result-ignore-extra-params
