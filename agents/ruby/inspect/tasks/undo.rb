# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Puts the slots that the job names back to what they held at the start of the stretch.
    class Undo < Comparison
      private

      # Only a walk finds all that a reload replaces.
      def new_baseline
        request[:ids].any? { |id| id.start_with?('["load"') } ? whole_walk : super
      end

      def witness_of(load)
        whole_walk if request[:ids].include?(Requirement.id(load))
      end

      def finish
        wanted = request[:ids].to_h { |id| [id, true] }
        undo(changes.select { |change| wanted.key?(change.id) })
      end
    end
  end
end
