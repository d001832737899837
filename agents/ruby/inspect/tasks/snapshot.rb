# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends every state that the victim starts from.
    class Snapshot < Task
      SECONDS_FOR_EACH_KIND = 3
      ENTRIES_FOR_EACH_EVENT = 500

      def before_test
        lazy_code
      end

      def before_victim
        lazy_code.stop
        entries = []
        kinds.each do |kind|
          Capture.new(kind, :everything, SECONDS_FOR_EACH_KIND).each do |state, text, value|
            entries << entry(state, text, value) unless lazy_code.as_defined?(state, text, value)
          end
        end
        entries.each_slice(ENTRIES_FOR_EACH_EVENT) { |slice| session.emit('state', entries: slice) }
      end

      private

      def lazy_code
        @lazy_code ||= LazyCode.new(project, kinds)
      end

      def entry(state, text, value)
        entry = { id: state.id, kind: state.kind.name, label: state.label, value: text }
        return entry unless state.kind.literal?(value)

        entry.merge(literal: Builtin.a?(String, value) ? String.new(value) : value)
      end
    end
  end
end
