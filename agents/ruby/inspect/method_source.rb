# frozen_string_literal: true

module Mtbisect
  module Leaks
    # The text of a method, by its indentation: Ruby has no parser that every version ships.
    module MethodSource
      def self.at(project, file, line)
        return '' if !file || file.match?(Project::NO_FILE) || !Real.exist?(file)

        first, *rest = project.source(file).lines.drop(line - 1)
        inside = /\A(?:\s*\z|#{first.to_s[/\A[ \t]*/]}(?:\s|rescue\b|ensure\b|else\b))/
        [first, *rest.take_while { |text| text.match?(inside) }].join.gsub(/(?:^|\s)#(?!\{).*/, '')
      end
    end
  end
end
