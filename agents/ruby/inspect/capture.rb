# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Walks the states of one kind, within bounds of depth, size and time.
    class Capture
      DEPTH = 5
      MOST_PARTS = 400

      def initialize(kind, scope, seconds)
        @kind = kind
        @scope = scope
        @deadline = Real.seconds + seconds
      end

      # Yields each state with its text and its value.
      def each(&visitor)
        Leaks.attempt("listing state (#{@kind.name})") do
          @kind.names(@scope) do |owner, name|
            break if Real.seconds > @deadline

            Leaks.attempt("reading state (#{@kind.name})") { walk(State.new(@kind, owner, name), &visitor) }
          end
        end
      end

      private

      # Breadth first, so that the bound cuts off what lies deepest.
      def walk(root)
        queue = [[root, root.value]]
        opened = {}.compare_by_identity
        MOST_PARTS.times do
          break if queue.empty?

          state, value = queue.shift
          next unless (text = state.text_of(value))

          yield state, text, value
          queue.concat(parts(state, value, opened))
        end
      end

      def parts(state, value, opened)
        return [] if !@kind.nested? || state.steps.size >= DEPTH || opened.key?(value)

        opened[value] = true
        (Contents.of(value) || []).map { |step, part| [state.inside(step), part] }
      end
    end
  end
end
