# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends every state that the victim starts from.
    class Snapshot < Task
      SECONDS_FOR_EACH_KIND = 3
      ENTRIES_FOR_EACH_EVENT = 500

      def initialize(*)
        super
        @features_before_tests = nil
      end

      def before_test
        @features_before_tests = $LOADED_FEATURES.dup if @features_before_tests.nil?
      end

      def before_victim
        before_test
        @loaded_by_tests = ($LOADED_FEATURES - @features_before_tests).to_h { |file| [file, true] }
        entries = []
        kinds.each do |kind|
          Capture.new(kind, :everything, SECONDS_FOR_EACH_KIND).each do |state, text, value|
            entries << entry(state, text, value) unless merely_loaded?(state, value)
          end
        end
        entries.each_slice(ENTRIES_FOR_EACH_EVENT) { |slice| session.emit('state', entries: slice) }
      end

      private

      def entry(state, text, value)
        entry = { id: state.id, kind: state.kind.name, label: state.label, value: text }
        return entry unless state.kind.literal?(value)

        entry.merge(literal: Builtin.a?(String, value) ? String.new(value) : value)
      end

      # A class that an earlier test happened to autoload would come with the same methods for the victim. Listing
      # them would bury what was changed.
      def merely_loaded?(state, value)
        return false unless state.kind.comes_with_code? && state.steps.empty?

        case value
        when Module then @loaded_by_tests[project.home(value)] && Real.module_name(value) == state.label
        when UnboundMethod
          file, = value.source_location
          @loaded_by_tests[file] && file == project.home(project.find(state.owner))
        end
      end
    end
  end
end
