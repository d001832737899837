# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Puts the slots that the job names back to what they held at the start of the stretch.
    class Undo < Comparison
      private

      def witness_of(load)
        whole_walk if request[:ids].include?(Requirement.id(load))
      end

      def finish
        undo(changes)
      end
    end
  end
end
