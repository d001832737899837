# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Timecop's stack of freezes and travels, which it keeps private. Tested on 0.9.
    class TimecopClock < Kind
      NAME = 'timecop'
      VERBS = { freeze: 'frozen at', travel: 'moved to', scale: 'scaled from' }.freeze

      def names(_scope)
        yield '', 'clock'
      end

      def nested?
        false
      end

      def label(_owner, _name)
        'Time.now (Timecop)'
      end

      def read(_owner, _name)
        stack.dup.freeze
      end

      # An item's own `time` moves on unless it is frozen.
      def render(items)
        return 'the real time' if items.empty?

        "#{VERBS[items.last.mock_type]} #{Rendering.of(items.last.instance_variable_get(:@time))}"
      end

      def write(_owner, _name, items)
        stack.replace(items)
      end

      def remove(_owner, _name)
        stack.clear
      end

      private

      def stack
        timecop = project.find('Timecop')
        return [] unless timecop&.private_method_defined?(:stack) || timecop&.method_defined?(:stack)

        timecop.__send__(:instance).__send__(:stack)
      end
    end
  end
end
