# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends the last line of the project that changed each state before the victim.
    class Trace < Task
      def initialize(*)
        super
        @texts = requested.to_h { |state, _| [state, text_of(state)] }
        @writers = {}
        @watcher = Watcher.new(project) { |site| compare(site) }
      end

      def checkpoint
        @watcher.checkpoint
      end

      def before_victim
        @watcher.stop
        @writers.compact.each { |state, (file, line)| session.emit('wrote', id: state.id, file: file, line: line) }
      end

      private

      def text_of(state)
        Leaks.attempt('reading a followed state') { state.text }
      end

      def compare(site)
        @texts.to_a.each do |state, known|
          @texts[state] = text_of(state)
          @writers[state] = site unless @texts[state] == known
        end
      end
    end
  end
end
