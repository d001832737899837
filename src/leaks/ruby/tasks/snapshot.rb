# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends every state that the victim starts from.
    class Snapshot < Task
      SECONDS_FOR_EACH_KIND = 3
      ENTRIES_FOR_EACH_EVENT = 500

      def before_victim
        entries = []
        kinds.each do |kind|
          Capture.new(kind, :everything, SECONDS_FOR_EACH_KIND).each do |state, text, value|
            entry = { id: state.id, kind: kind.name, label: state.label, value: text }
            entry[:literal] = Builtin.a?(String, value) ? String.new(value) : value if kind.literal?(value)
            entries << entry
          end
        end
        entries.each_slice(ENTRIES_FOR_EACH_EVENT) { |slice| session.emit('state', entries: slice) }
      end
    end
  end
end
